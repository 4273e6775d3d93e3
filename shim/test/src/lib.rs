#![cfg(test)]

use shim_test_dependency::{find_all, matching_rules, swap_words};

/// The regex crate refuses look-behind.
#[test]
fn a_dependency_gets_kleene() {
    assert_eq!(find_all(r"(?<=\$)\d+", "3 for $40").unwrap(), ["40"]);
}

#[test]
fn a_dependency_works_as_before() {
    assert_eq!(swap_words(b"one two"), b"two one");
    assert_eq!(matching_rules(&["a", "z", r"\d"], "a1").unwrap(), [0, 2]);
    assert!(find_all("(", "").is_err());
}
