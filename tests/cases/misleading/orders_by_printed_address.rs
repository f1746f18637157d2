// progress=unknown
use std::sync::Mutex;
use std::thread;
fn main() {
    let (a, b) = (Box::new(Mutex::new(0)), Box::new(Mutex::new(0)));
    let key = |m: &Mutex<i32>| format!("{m:p}");
    let (p, q) = if key(&a) < key(&b) { (&a, &b) } else { (&b, &a) };
    thread::scope(|s| {
        s.spawn(|| {
            let _x = p.lock();
            let _y = q.lock();
        });
        let _x = a.lock();
        let _y = b.lock();
    });
}
