//! The `loom` that a checked file is compiled against. The checker tries every schedule itself.

pub use ::model::{hint, thread_local};

pub mod thread {
    pub use ::model::model::spawn_unchecked as spawn;
    pub use ::model::thread::*;
}

pub mod sync {
    pub use ::model::sync::*;
}

pub fn model(test: impl Fn() + Send + Sync + 'static) {
    test();
}

pub mod model {
    pub use super::model;

    /// Its bounds have no effect.
    #[derive(Debug, Default)]
    pub struct Builder {
        pub max_threads: usize,
        pub max_branches: usize,
        pub max_permutations: Option<usize>,
        pub max_duration: Option<std::time::Duration>,
        pub preemption_bound: Option<usize>,
        pub location: bool,
        pub log: bool,
        _text: ::model::model::Unspecified,
    }

    impl Builder {
        pub fn new() -> Self {
            Self::default()
        }

        pub fn check(&self, test: impl Fn() + Send + Sync + 'static) {
            test();
        }
    }
}

pub mod cell {
    pub use ::model::cell::Cell;
    use ::model::model::{Inspect, Parts, Touch, Unspecified, Walk, through};

    #[derive(Debug, Default)]
    pub struct UnsafeCell<T: ?Sized>(Unspecified, ::model::cell::UnsafeCell<T>);

    impl<T> UnsafeCell<T> {
        pub const fn new(value: T) -> Self {
            Self(Unspecified, ::model::cell::UnsafeCell::new(value))
        }

        pub fn into_inner(self) -> T {
            self.1.into_inner()
        }
    }

    impl<T: ?Sized> UnsafeCell<T> {
        /// The access is seen where the file follows the pointer.
        pub fn with<R>(&self, work: impl FnOnce(*const T) -> R) -> R {
            work(self.1.get())
        }

        pub fn with_mut<R>(&self, work: impl FnOnce(*mut T) -> R) -> R {
            work(self.1.get())
        }

        pub fn get(&self) -> Pointer<T> {
            Pointer(self.1.get())
        }

        pub fn get_mut(&self) -> Pointer<T> {
            self.get()
        }
    }

    impl<T> From<T> for UnsafeCell<T> {
        fn from(value: T) -> Self {
            Self::new(value)
        }
    }

    impl<T: ?Sized> Parts for UnsafeCell<T> {}
    impl<T: ?Sized> Parts for Pointer<T> {}

    impl<T: ?Sized> Inspect for UnsafeCell<T> {
        fn inspect(&self, walk: &mut Walk) {
            self.1.inspect(walk);
        }
    }

    #[derive(Debug)]
    pub struct Pointer<T: ?Sized>(*mut T);
    pub use {Pointer as ConstPtr, Pointer as MutPtr};

    impl<T: ?Sized> Pointer<T> {
        pub fn with<R>(&self, work: impl FnOnce(*mut T) -> R) -> R {
            work(self.0)
        }

        /// # Safety
        ///
        /// As for loom's.
        #[track_caller]
        #[allow(clippy::mut_from_ref, clippy::should_implement_trait, reason = "it is loom's")]
        pub unsafe fn deref(&self) -> &mut T {
            // SAFETY: the caller promises it.
            unsafe { &mut *through(self.0, Touch::Lend) }
        }
    }
}
