//! The world outside the program. A verdict cannot rest on it, so most of it is missing, and a
//! function that needs it is refused when it is called.

pub mod arch {}
pub mod backtrace {}
pub mod fs {}
pub mod net {}
pub mod os {}
pub mod path {}

/// Without `RandomState`, which would make every run different.
pub mod hash {
    pub use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash, Hasher};
}

pub mod env {
    pub use std::env::consts;
}

pub mod io {
    pub use std::io::{
        BufRead, BufReader, BufWriter, Cursor, Error, ErrorKind, Read, Result, Seek, Write,
        prelude, sink,
    };

    pub use crate::print::{
        Locked as StderrLock, Locked as StdoutLock, Stream as Stderr, Stream as Stdout, stderr,
        stdout,
    };
}

pub mod process {
    pub use std::process::{ExitCode, Termination};

    use crate::abi::GIVES_UP;
    use crate::host::here;
    use crate::panic::fail;

    #[track_caller]
    pub fn exit(status: i32) -> ! {
        if status == 0 && crate::thread::spawn::is_in_a_program() {
            if crate::host::thread() != Some(0) {
                crate::host::refuse(
                    "`process::exit` in a spawned thread",
                    "Let `main` end the program",
                );
            }
            crate::host::ask(&crate::abi::Request::Finish(0));
        }
        fail(&format!("{GIVES_UP}status {status}"), here())
    }

    #[track_caller]
    pub fn abort() -> ! {
        fail(&format!("{GIVES_UP}an abort"), here())
    }
}

pub mod time {
    use std::cmp::Ordering;
    use std::ops::{Add, Sub};
    pub use std::time::Duration;

    use crate::print::Unspecified;

    /// It can be taken and passed about, but only what is printed may depend on it. One that
    /// `IS_PRINTED` is in an expression that the checker has shown to be only printed.
    #[derive(Clone, Copy, Debug)]
    pub struct Instant<const IS_PRINTED: bool = false>(Unspecified);

    impl Instant {
        pub fn now() -> Self {
            Self(Unspecified)
        }

        pub fn __printed(&self) -> Instant<true> {
            Instant(Unspecified)
        }
    }

    impl<const IS_PRINTED: bool> Instant<IS_PRINTED> {
        #[track_caller]
        pub fn elapsed(&self) -> Duration {
            if IS_PRINTED {
                return Duration::from_secs(1);
            }
            let advice =
                "Count tries instead, or use `wait_timeout`, `park_timeout` or `recv_timeout`";
            crate::host::refuse("a clock that is not only printed", advice)
        }

        #[track_caller]
        pub fn duration_since(&self, _: Instant) -> Duration {
            self.elapsed()
        }

        #[track_caller]
        pub fn saturating_duration_since(&self, _: Instant) -> Duration {
            self.elapsed()
        }
    }

    impl PartialEq for Instant {
        #[track_caller]
        fn eq(&self, _: &Self) -> bool {
            self.elapsed().is_zero()
        }
    }

    impl Eq for Instant {}

    impl PartialOrd for Instant {
        fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
            Some(self.cmp(other))
        }
    }

    impl Ord for Instant {
        fn cmp(&self, _: &Self) -> Ordering {
            self.elapsed().cmp(&Duration::ZERO)
        }
    }

    impl Add<Duration> for Instant {
        type Output = Self;
        fn add(self, _: Duration) -> Self {
            self
        }
    }

    impl<const IS_PRINTED: bool> Sub<Instant> for Instant<IS_PRINTED> {
        type Output = Duration;
        #[track_caller]
        fn sub(self, _: Instant) -> Duration {
            self.elapsed()
        }
    }
}
