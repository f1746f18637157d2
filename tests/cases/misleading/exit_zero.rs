// assertions=holds progress=holds
// Leaving by `exit(0)` is success.
fn main() {
    std::thread::spawn(|| println!("hello")).join().unwrap();
    std::process::exit(0);
}
