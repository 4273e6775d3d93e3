//! A library that was written for the regex crate, and knows nothing of Kleene.

pub fn find_all<'t>(pattern: &str, text: &'t str) -> Result<Vec<&'t str>, regex::Error> {
    let regex = regex::Regex::new(pattern)?;
    Ok(regex.find_iter(text).map(|found| found.as_str()).collect())
}

pub fn swap_words(text: &[u8]) -> Vec<u8> {
    let words = regex::bytes::regex!(r"(\w+) (\w+)");
    words.replace(text, &b"$2 $1"[..]).into_owned()
}

pub fn matching_rules(rules: &[&str], text: &str) -> Result<Vec<usize>, regex::Error> {
    let set = regex::RegexSet::new(rules)?;
    Ok(set.matches(text).into_iter().collect())
}
