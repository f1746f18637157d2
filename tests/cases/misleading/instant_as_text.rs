// error the checker cannot model `Debug` text that is not only printed
use std::time::Instant;

fn main() {
    let before = format!("{:?}", Instant::now());
    std::thread::spawn(|| {}).join().unwrap();
    assert!(before == format!("{:?}", Instant::now()));
}
