// assertions=panic
fn main() {
    let cell = std::cell::UnsafeCell::new(0_u8);
    std::thread::spawn(|| ()).join().unwrap();
    assert!(unsafe { *cell.get() }.max(0) == 1);
}
