//! Seeded, generated text of the kinds that people search.
//!
//! A corpus is a list of weighted line templates, in which `«name»` stands for a random field.

mod fields;

use fastrand::Rng;

/// A kind of text, as templates with their weights.
#[derive(Clone, Copy)]
pub struct Corpus(&'static [(u32, &'static str)]);

impl Corpus {
    /// Whole lines, of `len` bytes or a little more. The same call always gives the same text.
    pub fn generate(self, len: usize) -> String {
        let mut rng = Rng::with_seed(0x6b6c_6565_6e65);
        let total: u32 = self.0.iter().map(|(weight, _)| weight).sum();
        let mut text = String::with_capacity(len + 1024);
        while text.len() < len {
            let (ticket, mut passed) = (rng.u32(..total), 0);
            let drawn = self.0.iter().find(|(weight, _)| {
                passed += weight;
                ticket < passed
            });
            let (_, template) = drawn.expect("the weights cover every ticket");
            fields::expand(template, &mut rng, &mut text);
            text.push('\n');
        }
        text
    }
}

pub const ACCESS_LOG: Corpus = Corpus(&[(
    1,
    r#"«ip» - - [«day»/«mon»/«year»:«time» +0000] "«method» «path» HTTP/1.1" «status» «number» "«url»" "«agent»""#,
)]);

pub const APP_LOG: Corpus = Corpus(&[
    (
        60,
        "«date»T«time».«millis»Z INFO  [«ident»] «words» request_id=«uuid» took=«number»ms",
    ),
    (
        25,
        "«date»T«time».«millis»Z DEBUG [«ident»] «words» «term»=«number» «term»=«ident»",
    ),
    (
        10,
        "«date»T«time».«millis»Z WARN  [«ident»] slow reply from «ip»:«number» user=«email»",
    ),
    (
        3,
        "«date»T«time».«millis»Z ERROR [«ident»] «words»: code «number» after «number» tries",
    ),
    (
        1,
        "«date»T«time».«millis»Z ERROR [«ident»] Connection Timed Out to «host»",
    ),
]);

pub const SYSLOG: Corpus = Corpus(&[
    (2, "«mon» «day» «time» node«day» «term»[«number»]: «event»"),
    (1, "«mon» «day» «time» node«day» kernel: «event»"),
]);

pub const SERVICE_LOG: Corpus = Corpus(&[
    (
        2,
        "«date» «time»,«millis» INFO [main] org.example.«Camel»: «event»",
    ),
    (
        1,
        "«date» «time»,«millis» WARN [worker «day» on 8020] org.example.«term».«Camel»: «event»",
    ),
]);

pub const PROSE: Corpus = Corpus(&[
    (50, "«Words», «words»."),
    (20, "«Words» «name» «words».  «Words»?"),
    (12, "\"«Words»,\" said «name», \"«words».\""),
    (6, "«Words» «number» «words» on «date»."),
    (4, "«Words» for $«number».«day», or $«number» «words»."),
    (2, "«Words» (see «url») «words»."),
    (2, "«Words» [«words»](«url»), «words»."),
    (1, "«Words» to «email» or call «phone»."),
]);

pub const SOURCE: Corpus = Corpus(&[
    (30, "    let «ident» = «ident».«term»(«ident», «number»);"),
    (12, "    if «ident» >= «number» && !«camel».is_empty() {"),
    (14, "    }"),
    (
        10,
        "pub fn «ident»(«term»: &«Camel», «term»: usize) -> Result<«Camel»> {",
    ),
    (10, "    // «Words»."),
    (8, r#"    return Err(«Camel»::new("«words» \"«term»\""));"#),
    (
        5,
        "    «camel» += «number».«millis» * «term»[0x«hex»]; /* «words» */",
    ),
    (8, ""),
    (2, "    «camel»(«term»);   "),
    (1, "    // TODO(«term»): «words»"),
]);

pub const CSV: Corpus = Corpus(&[(
    1,
    r#"«number»,«name»,«email»,"«Words», «term»",«date»,«number».«day»"#,
)]);

pub const JSON: Corpus = Corpus(&[
    (
        200,
        r#"{"id": "«uuid»", "name": "«name»", "score": «number».«day», "tags": ["«term»", "«term»"], "note": "«Words»"}"#,
    ),
    (
        1,
        r#"{"id": "«uuid»", "api_key": "«hex»«hex»«hex»«hex»", "password": "«password»"}"#,
    ),
]);

pub const HTML: Corpus = Corpus(&[
    (
        5,
        r#"<p class="«term»">«Words» <b>«words»</b>, «words» &amp; «words».</p>"#,
    ),
    (2, r#"<li><a href="«url»" title="«words»">«Words»</a></li>"#),
    (
        1,
        r#"<div id="«ident»"><img src="«path».png" alt="«words»"></div>"#,
    ),
]);

pub const DNA: Corpus = Corpus(&[(200, "«bases»"), (1, ">«ident» «words»")]);

pub const CHINESE: Corpus = Corpus(&[
    (20, "«han»，«han»。«han»？"),
    (5, "«han»「«han»」，«han» «Camel» «han»。"),
    (2, "«han»«year»年«day»月«day»日«han»。"),
    (1, "«han»北京大学«han»。"),
]);

pub const RUSSIAN: Corpus = Corpus(&[
    (30, "«russian», «russian»."),
    (1, "«russian» в Москве «number» «russian»."),
]);

pub const USER_AGENTS: Corpus = Corpus(&[(1, "«agent»")]);

pub const URLS: Corpus = Corpus(&[
    (3, "«url»"),
    (1, "«url»?«term»=«number»&«term»=«ident»#«term»"),
]);

/// What people type into forms: each validator accepts some of these lines and refuses the rest.
pub const FORM_FIELDS: Corpus = Corpus(&[
    (3, "«email»"),
    (2, "«uuid»"),
    (2, "«date»"),
    (2, "«ip»"),
    (2, "«phone»"),
    (2, "«ident»"),
    (1, "«day».«day».«number»-«term».«day»"),
    (1, "«name»"),
]);

pub const PASSWORDS: Corpus = Corpus(&[
    (2, "«password»"),
    (1, "«term»«number»"),
    (1, "«Camel»"),
    (1, "«Camel»«number»"),
]);
