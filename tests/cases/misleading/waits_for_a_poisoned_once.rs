// assertions=holds progress=holds
use std::sync::Once;

#[test]
#[should_panic(expected = "poisoned")]
fn the_waiter_panics() {
    static ONCE: Once = Once::new();
    std::thread::spawn(|| ONCE.call_once(|| panic!("it fails")));
    ONCE.wait();
}
