// race_freedom=holds
use std::thread;
fn main() {
    struct P(*mut u32);
    unsafe impl Send for P {}
    let mut v = vec![0_u32; 2];
    thread::scope(|s| {
        for slot in v.iter_mut() {
            let p = P(slot);
            s.spawn(move || {
                let p = p;
                unsafe { *p.0 = 1 }
            });
        }
    });
    assert!(v == [1, 1]);
}
