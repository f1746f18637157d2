//! Hashes this crate's source together with the engine's and the lock file, so that no answer outlives the code that
//! gave it. Tells dependent build scripts where the two are.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let variable = |name| env::var(name).expect("Cargo sets it");
    let mut hasher = DefaultHasher::new();
    variable("DEP_MUTEX_BOOK_ENGINE_HASH").hash(&mut hasher);
    for entry in walkdir::WalkDir::new("src").sort_by_file_name() {
        let path = entry?.into_path();
        if path.extension().is_some_and(|extension| extension == "rs") {
            fs::read(path)?.hash(&mut hasher);
        }
    }
    if let Ok(lock_file) = fs::read("../../Cargo.lock") {
        lock_file.hash(&mut hasher);
        println!("cargo::rerun-if-changed=../../Cargo.lock");
    }
    println!("cargo::rerun-if-changed=src");
    println!("cargo::rustc-env=CHECKER_HASH={:016x}", hasher.finish());
    println!("cargo::metadata=root={}", variable("CARGO_MANIFEST_DIR"));
    println!("cargo::metadata=engine_root={}", variable("DEP_MUTEX_BOOK_ENGINE_ROOT"));
    Ok(())
}
