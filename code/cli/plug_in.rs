//! `mdbook-mutex-book`, the book's mdBook plug-in.

use std::process::ExitCode;

fn main() -> ExitCode {
    mutex_book_checker::serve_if_asked();
    if let Err(error) = mutex_book_preprocessor::serve_mdbook(std::env::args().skip(1)) {
        eprintln!("{error:#}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
