//! The readers-writer locks. To add one, write a line at the foot of the file.

use crate::locks::{Data, in_parallel};
use crate::model::{Failure, MODEL, test_of};
use crate::shim::execution::relaxed;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Reader,
    Writer,
}

use Role::{Reader, Writer};

macro_rules! test {
    ($name:ident) => {
        test_of(concat!("readers_writers/", stringify!($name), ".rs"), "", || {
            /// Each thread enters once for each of its roles. Those in `weak` leave Relaxed.
            fn contend(threads: &[&[Role]], weak: Option<Role>) {
                let (lock, data) =
                    (crate::readers_writers::$name::RwLock::default(), Data::default());
                in_parallel(threads.len(), |me| {
                    for &role in threads[me] {
                        let reading = (role == Reader).then(|| (lock.read(), data.read()));
                        let writing = (role == Writer).then(|| (lock.write(), data.write()));
                        let leave = || drop((reading, writing));
                        if weak == Some(role) { relaxed(leave) } else { leave() }
                    }
                });
            }
            let crowded = MODEL.preemptions(2);
            MODEL.passes("two entries each", || {
                contend(&[&[Writer, Reader], &[Reader, Writer]], None)
            });
            crowded.passes("two readers", || contend(&[&[Reader], &[Writer], &[Reader]], None));
            crowded.passes("two writers", || contend(&[&[Writer], &[Reader], &[Writer]], None));
            for (name, weak) in [("relaxed reader", Reader), ("relaxed writer", Writer)] {
                MODEL.fails(name, Failure::DataRace, move || {
                    contend(&[&[Reader], &[Writer]], Some(weak))
                });
            }
        })
    };
}

pub fn tests() -> Vec<libtest_mimic::Trial> {
    vec![test!(readers_first), test!(first_come), test!(phase_fair)]
}
