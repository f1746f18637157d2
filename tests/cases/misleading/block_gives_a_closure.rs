// assertions=holds
use std::sync::Mutex;
static M: Mutex<Vec<String>> = Mutex::new(Vec::new());
fn run(f: impl FnOnce(&mut Vec<String>)) {
    f(&mut M.lock().unwrap())
}
fn main() {
    let name = unsafe { String::from_utf8_unchecked(vec![97]) };
    std::thread::scope(|s| {
        for _ in 0..2 {
            s.spawn(|| {
                run({
                    let name = name.clone();
                    move |v| v.push(name)
                })
            });
        }
    });
}
