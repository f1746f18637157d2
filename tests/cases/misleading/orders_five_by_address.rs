// progress=unknown
use std::sync::Mutex;
use std::thread;
fn main() {
    let m: Vec<Box<Mutex<i32>>> = (0..5).map(|_| Box::new(Mutex::new(0))).collect();
    let mut by: Vec<&Mutex<i32>> = m.iter().map(|b| &**b).collect();
    by.sort_by_key(|m| *m as *const _ as usize);
    thread::scope(|s| {
        s.spawn(|| {
            let _x = by[0].lock();
            let _y = by[1].lock();
        });
        let _x = m[0].lock();
        let _y = m[1].lock();
    });
}
