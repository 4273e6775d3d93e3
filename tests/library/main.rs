//! The library, through its public API.

mod api;
mod conformance;
mod differential;
mod generate;
mod oracle;
mod partial;
mod replace;
mod sets;
mod streams;
