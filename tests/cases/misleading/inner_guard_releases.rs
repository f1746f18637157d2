// exclusion=holds race_freedom=data_race
use std::{
    cell::Cell,
    marker::PhantomData,
    ops::Deref,
    sync::atomic::{AtomicUsize, Ordering::*},
};
fn me() -> usize {
    thread_local!(static K: u8 = const { 0 });
    K.with(|k| k as *const u8 as usize)
}
pub struct ReentrantMutex<T> {
    owner: AtomicUsize,
    depth: Cell<u32>,
    v: T,
}
unsafe impl<T: Send> Sync for ReentrantMutex<T> {}
pub struct Guard<'a, T>(&'a ReentrantMutex<T>, PhantomData<*const ()>);
impl<T> ReentrantMutex<T> {
    pub const fn new(v: T) -> Self {
        Self { owner: AtomicUsize::new(0), depth: Cell::new(0), v }
    }
    pub fn lock(&self) -> Guard<'_, T> {
        let id = me();
        if self.owner.load(Relaxed) != id {
            while self.owner.compare_exchange_weak(0, id, Acquire, Relaxed).is_err() {
                std::hint::spin_loop()
            }
        }
        self.depth.set(self.depth.get().checked_add(1).expect("overflow"));
        Guard(self, PhantomData)
    }
}
impl<T> Deref for Guard<'_, T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.0.v
    }
}
impl<T> Drop for Guard<'_, T> {
    fn drop(&mut self) {
        let d = self.0.depth.get() - 1;
        self.0.depth.set(d);
        { self.0.owner.store(0, Release) }
    }
}
#[test]
fn the_outer_guard_still_excludes() {
    let lock = ReentrantMutex::new(Cell::new(0));
    let add_two = || {
        let outer = lock.lock();
        lock.lock().set(outer.get() + 1);
        outer.set(outer.get() + 1);
    };
    std::thread::scope(|scope| {
        scope.spawn(add_two);
        add_two();
    });
}
