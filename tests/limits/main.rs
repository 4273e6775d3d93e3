//! Hostile patterns and files get a clear refusal or the right answer, on a 2 MB stack.
//!
//! `docs/limits.md` shows how to run these under a memory cap.

mod automata;
#[path = "../library/generate.rs"]
#[expect(dead_code, reason = "only its patterns and texts are used here")]
mod generate;
mod heap;
mod patterns;
mod searches;
#[path = "../../src/seeded.rs"]
mod seeded;
mod sets;

fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    let thread = std::thread::Builder::new().stack_size(2_000_000);
    if let Err(panic) = thread.spawn(test).unwrap().join() {
        std::panic::resume_unwind(panic);
    }
}

/// Checks that a refusal names its limit, and is short enough to read.
#[track_caller]
fn assert_refused<T>(outcome: Result<T, impl std::error::Error>, limit: &str) {
    let message = outcome.err().expect("it was accepted").to_string();
    assert!(message.contains(limit) && message.len() < 700, "{message}");
}

fn nested(open: &str, inner: &str, close: &str, depth: usize) -> String {
    format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
}
