// assertions=violated
use std::fmt;

struct Broken;

impl fmt::Display for Broken {
    fn fmt(&self, _: &mut fmt::Formatter) -> fmt::Result {
        Err(fmt::Error)
    }
}

fn main() {
    std::thread::spawn(|| println!("{Broken}")).join().unwrap();
}
