//! The world outside the program. A verdict cannot rest on it, so most of it is missing, and a
//! function that needs it is refused when it is called.

pub mod arch {}
pub mod fs {}
pub mod net {}
pub mod os {}

pub mod env {
    pub use std::env::consts;
}

pub mod io {
    pub use std::io::{
        BufRead, BufReader, BufWriter, Cursor, Error, ErrorKind, Read, Result, Seek, Write,
        prelude, sink,
    };

    #[derive(Debug)]
    pub struct Stdout;
    pub use {Stdout as Stderr, stdout as stderr};

    pub fn stdout() -> Stdout {
        Stdout
    }

    impl Stdout {
        pub fn lock(&self) -> Self {
            Self
        }
    }

    impl Write for Stdout {
        fn write(&mut self, bytes: &[u8]) -> Result<usize> {
            bytes
                .utf8_chunks()
                .for_each(|chunk| crate::print::print(format_args!("{}", chunk.valid())));
            Ok(bytes.len())
        }

        fn flush(&mut self) -> Result<()> {
            Ok(())
        }
    }
}

pub mod process {
    pub use std::process::{ExitCode, Termination};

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
        panic!("the code ends the process with status {status}")
    }

    #[track_caller]
    pub fn abort() -> ! {
        panic!("the code aborts the process")
    }
}

pub mod time {
    use std::cmp::Ordering;
    use std::ops::{Add, Sub};
    pub use std::time::Duration;

    /// It can be taken and passed about, but only a print may ask what it says.
    #[derive(Clone, Copy, Debug)]
    pub struct Instant(());

    #[track_caller]
    fn reading() -> Duration {
        if !crate::print::is_under_way() {
            let advice =
                "Count tries instead, or use `wait_timeout`, `park_timeout` or `recv_timeout`";
            crate::host::refuse("a clock", advice)
        }
        Duration::ZERO
    }

    impl Instant {
        pub fn now() -> Self {
            Self(())
        }

        #[track_caller]
        pub fn elapsed(&self) -> Duration {
            reading()
        }

        #[track_caller]
        pub fn duration_since(&self, _: Self) -> Duration {
            reading()
        }

        #[track_caller]
        pub fn saturating_duration_since(&self, _: Self) -> Duration {
            reading()
        }
    }

    impl PartialEq for Instant {
        #[track_caller]
        fn eq(&self, _: &Self) -> bool {
            reading().is_zero()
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
            reading().cmp(&Duration::ZERO)
        }
    }

    impl Add<Duration> for Instant {
        type Output = Self;
        fn add(self, _: Duration) -> Self {
            self
        }
    }

    impl Sub for Instant {
        type Output = Duration;
        #[track_caller]
        fn sub(self, _: Self) -> Duration {
            reading()
        }
    }
}
