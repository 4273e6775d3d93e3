//! The auto traits of every public type, which a change to a private field can lose in silence.

use std::marker::PhantomData;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// The auto traits that a type has. An inherent constant hides the trait's where its bound holds.
macro_rules! auto_traits {
    ($type:ty) => {
        auto_traits!($type: Send Sync Unpin UnwindSafe RefUnwindSafe)
    };
    ($type:ty: $($auto:ident)+) => {
        [$({
            struct Probe<T>(PhantomData<T>);
            #[allow(dead_code)]
            trait Lacks {
                const NAME: Option<&str> = None;
            }
            impl<T> Lacks for Probe<T> {}
            #[allow(dead_code)]
            impl<T: $auto> Probe<T> {
                const NAME: Option<&str> = Some(stringify!($auto));
            }
            Probe::<$type>::NAME
        }),+]
    };
}

#[test]
fn the_probe_tells_which_traits_are_missing() {
    assert_eq!(
        auto_traits!(std::cell::Cell<u8>),
        [Some("Send"), None, Some("Unpin"), Some("UnwindSafe"), None]
    );
}

#[test]
fn each_type_of_regex_has_its_auto_traits_here() {
    macro_rules! compare {
        ($($name:ident)+) => {$(
            compare!(kleene::$name, regex::$name);
            compare!(kleene::bytes::$name, regex::bytes::$name);
        )+};
        ($ours:ty, $theirs:ty) => {
            for (ours, theirs) in auto_traits!($ours).into_iter().zip(auto_traits!($theirs)) {
                assert!(ours >= theirs, "{} lacks {theirs:?}", stringify!($ours));
            }
        };
    }
    compare!(
        CaptureLocations CaptureMatches CaptureNames Captures Match Matches NoExpand Regex
        RegexBuilder RegexSet RegexSetBuilder SetMatches SetMatchesIntoIter SetMatchesIter Split
        SplitN SubCaptureMatches
    );
    compare!(kleene::Error, regex::Error);
    compare!(kleene::ReplacerRef<String>, regex::ReplacerRef<String>);
    compare!(
        kleene::bytes::ReplacerRef<Vec<u8>>,
        regex::bytes::ReplacerRef<Vec<u8>>
    );
}

#[test]
fn each_added_type_has_all_the_auto_traits() {
    macro_rules! check {
        (both $($name:ident)+) => {
            check!($(kleene::$name, kleene::bytes::$name),+)
        };
        ($($type:ty),+) => {$(
            let traits = auto_traits!($type);
            assert!(!traits.contains(&None), "{} has {traits:?}", stringify!($type));
        )+};
    }
    check!(
        both BackrefCaptureMatches BackrefMatcher BackrefMatches BackrefSearch FirstMatches
        OverlappingMatches Search
    );
    use kleene::bytes::{ChunkMatch, ReaderMatches, Stream, StreamError, StreamMatch};
    check!(kleene::Partial, kleene::Syntax, kleene::WorkLimitExceeded);
    check!(
        ChunkMatch,
        ReaderMatches<&[u8]>,
        Stream,
        StreamError,
        StreamMatch
    );
}
