//! The library, through its public API.

mod api;
mod conformance;
mod differential;
mod generate;
mod oracle;
mod partial;
mod replace;
#[path = "../../src/seeded.rs"]
mod seeded;
mod sets;
mod streams;
mod traits;
