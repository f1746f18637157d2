// race_freedom=data_race
use std::sync::atomic::{AtomicUsize, Ordering::*};
struct Inner<T> {
    count: AtomicUsize,
    value: T,
}
struct MyArc<T>(*mut Inner<T>);
unsafe impl<T: Send + Sync> Send for MyArc<T> {}
impl<T> MyArc<T> {
    fn new(value: T) -> Self {
        MyArc(Box::into_raw(Box::new(Inner { count: AtomicUsize::new(1), value })))
    }
    fn inner(&self) -> &Inner<T> {
        unsafe { &*self.0 }
    }
}
impl<T> Clone for MyArc<T> {
    fn clone(&self) -> Self {
        self.inner().count.fetch_add(1, Relaxed);
        MyArc(self.0)
    }
}
impl<T> std::ops::Deref for MyArc<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.inner().value
    }
}
impl<T> Drop for MyArc<T> {
    // Relaxed: the free races with the other thread's read
    fn drop(&mut self) {
        if self.inner().count.fetch_sub(1, Relaxed) == 1 {
            unsafe { drop(Box::from_raw(self.0)) }
        }
    }
}
type Arc<T> = MyArc<T>;
fn main() {
    let a = Arc::new(5);
    let b = a.clone();
    let t = std::thread::spawn(move || assert_eq!(*b, 5));
    assert_eq!(*a, 5);
    drop(a);
    t.join().unwrap();
}
