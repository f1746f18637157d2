// assertions=panic
use std::sync::{Condvar, LockResult, Mutex, MutexGuard};
struct Cv(Condvar);
impl std::ops::Deref for Cv {
    type Target = Condvar;
    fn deref(&self) -> &Condvar {
        &self.0
    }
}
impl Cv {
    fn wait_while<'a, T>(
        &self,
        mut g: MutexGuard<'a, T>,
        f: impl Fn(&mut T) -> bool,
    ) -> LockResult<MutexGuard<'a, T>> {
        if f(&mut g) {
            g = self.wait(g)?;
        } // `if`, not `while`
        Ok(g)
    }
}
fn main() {
    let (m, cv) = (Mutex::new(false), Cv(Condvar::new()));
    std::thread::scope(|s| {
        s.spawn(|| {
            *m.lock().unwrap() = true;
            cv.notify_all();
        });
        let g = cv.wait_while(m.lock().unwrap(), |ready| !*ready).unwrap();
        assert!(*g);
    });
}
