// assertions=violated
use std::fmt;
use std::sync::atomic::{AtomicU8, Ordering::SeqCst};

struct Gauge(AtomicU8);

impl fmt::Display for Gauge {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let texts = [format!("{:?}", self.0), format!("{:?}", self.0)];
        assert!(texts[0] == texts[1]);
        f.write_str(&texts[0])
    }
}

fn main() {
    let gauge = Gauge(AtomicU8::new(0));
    std::thread::scope(|s| {
        s.spawn(|| gauge.0.store(1, SeqCst));
        println!("{gauge}");
    });
}
