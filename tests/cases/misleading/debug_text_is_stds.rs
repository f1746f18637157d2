// assertions=holds
use std::collections::HashMap;
use std::sync::{Barrier, Once, OnceLock};

fn main() {
    let led = std::thread::spawn(|| Barrier::new(1).wait()).join().unwrap();
    assert_eq!(format!("{led:?}"), "BarrierWaitResult { is_leader: true }");
    Once::new().call_once_force(|s| assert_eq!(format!("{s:?}"), "OnceState { poisoned: false }"));
    assert_eq!(format!("{:#?}", OnceLock::<u8>::new()), "OnceLock(\n    <uninit>,\n)");
    assert!(HashMap::<u8, u8>::with_capacity(10).capacity() >= 10);
}
