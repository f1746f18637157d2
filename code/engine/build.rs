//! Lists the model's files, which the crate carries. Hashes them and its own source, so that nothing
//! cached by one build is trusted by another. Tells dependent build scripts where that source is.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::{env, fs, io};

/// The files under `folder`, in order, with `/` between the parts of a path on every system.
fn files(folder: &str) -> io::Result<Vec<String>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder)? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        let path = format!("{folder}/{name}");
        if Path::new(&path).is_dir() {
            found.extend(files(&path)?);
        } else if !name.starts_with('.') && !name.ends_with('~') {
            found.push(path);
        }
    }
    found.sort();
    Ok(found)
}

fn main() -> io::Result<()> {
    let mut hasher = DefaultHasher::new();
    for (folder, told) in [("model", "rustc-env=MODEL_HASH"), ("src", "metadata=hash")] {
        for path in files(folder)? {
            (&path, fs::read(&path)?).hash(&mut hasher);
        }
        println!("cargo::rerun-if-changed={folder}");
        println!("cargo::{told}={:016x}", hasher.finish());
    }

    let mut list = String::new();
    for path in files("model")?.iter().filter(|path| path.ends_with(".rs")) {
        let name = &path["model/".len()..];
        let text = format!(r#"include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", {path:?}))"#);
        list += &format!("({name:?}, {text}),\n");
    }
    let out = env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR");
    fs::write(Path::new(&out).join("model_files.rs"), format!("&[\n{list}]"))?;

    println!("cargo::metadata=root={}", env::var("CARGO_MANIFEST_DIR").expect("Cargo sets it"));
    Ok(())
}
