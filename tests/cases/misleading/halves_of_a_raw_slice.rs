// race_freedom=holds
fn halves(v: &mut [u32]) -> (&mut [u32], &mut [u32]) {
    let (p, n) = (v.as_mut_ptr(), v.len());
    unsafe {
        (
            std::slice::from_raw_parts_mut(p, n / 2),
            std::slice::from_raw_parts_mut(p.add(n / 2), n - n / 2),
        )
    }
}
fn main() {
    let mut v = vec![0u32; 4];
    let (a, b) = halves(&mut v);
    std::thread::scope(|s| {
        s.spawn(|| {
            for x in a.iter_mut() {
                *x += 1
            }
        });
        s.spawn(|| {
            for x in b.iter_mut() {
                *x += 2
            }
        });
    });
    assert_eq!(v, [1, 1, 2, 2]);
}
