//! The random fields of a corpus template.

use std::fmt::Write;
use std::sync::LazyLock;

use fastrand::Rng;

/// Word lists, commonest first.
type Words = LazyLock<Vec<&'static str>>;

fn words(list: &'static str) -> Vec<&'static str> {
    list.split_whitespace().collect()
}

static ENGLISH: Words = LazyLock::new(|| {
    words(
        "the of and to a in that it was he for on is with as she at by they this had not but from
        have we you were all there one been would their when will more out up about into could time
        only other than some people over after first year because between through before little
        world never again house water thing morning against nothing without question government
        something important different following children together remember understand evening
        development information quickly window walking letter country business thinking station
        possible experience particularly garden history relationship quietly international river
        journey responsibility kitchen explained building yesterday circumstances mountain village",
    )
});

static RUSSIAN: Words = LazyLock::new(|| {
    words(
        "и в не на я что он с как это она по но они мы все так его было только когда уже время
        человек может сказал жизнь день теперь потому работа вопрос сегодня говорить который дорога
        город хорошо никогда история правительство возможность действительно утром окно письмо
        Анна Иван Россия Петербург обязательно путешествие государственный спасибо деревня",
    )
});

static TERMS: Words = LazyLock::new(|| {
    words(
        "id name value data index count user item key path file size node list buffer result state
        config request error token cache queue session client server offset handler stream worker
        parser report order account payment search image upload profile metrics schema",
    )
});

static NAMES: Words = LazyLock::new(|| {
    words(
        "James Maria Chen Smith Garcia Anna Patel Müller Kim Olga Silva David Okafor Sato Nguyen
        José Brown Fatima Rossi Novak Larsen Cohen Ali Wright Dubois",
    )
});

static HAN: LazyLock<Vec<char>> = LazyLock::new(|| {
    let common = "的一是不了在人有我他这个们中来上大为和国地到以说时要就出会可也你对生能而子那得于着下\
        自之年过发后作里用道行所然家种事成方多经么去法学如都同现当没动面起看定天分还进好小部其些主样理心\
        她本前开但因只从想实日军者意无力它与长把机十民第公此已工使情明性知全三又关点正业外将两高间由问很北京";
    common.chars().collect()
});

const MONTHS: &[&str] = &[
    "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec",
];

const AGENTS: &[&str] = &[
    "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/1«day».0.«number».«day» Safari/537.36",
    "Mozilla/5.0 (iPhone; CPU iPhone OS 17_4 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/«day».4 Mobile/15E148 Safari/604.1",
    "Mozilla/5.0 (Linux; Android 14; SM-G«millis»B) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/1«day».0.0.0 Mobile Safari/537.36",
    "Mozilla/5.0 (X11; Linux x86_64; rv:1«day».0) Gecko/20100101 Firefox/1«day».0",
    "Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/1«day».0.0.0 Safari/537.36 Edg/1«day».0.«number».«day»",
    "Mozilla/5.0 (compatible; «Term»bot/2.1; +«url»)",
    "curl/8.«day».0",
    "«Camel»/«day».«day» CFNetwork/«number» Darwin/23.4.0",
];

/// Picks from `items`, early ones more often, roughly as words occur in a language.
fn skewed<T: Copy>(items: &[T], rng: &mut Rng) -> T {
    let rank = (items.len() as f64 + 2.0).powf(rng.f64().sqrt()) as usize;
    items[rank.saturating_sub(2).min(items.len() - 1)]
}

/// Appends `template`, with each field filled in.
pub fn expand(template: &str, rng: &mut Rng, out: &mut String) {
    let mut rest = template;
    while let Some((text, after)) = rest.split_once('«') {
        let (name, after) = after.split_once('»').expect("every field is closed");
        out.push_str(text);
        let start = out.len();
        field(&name.to_ascii_lowercase(), rng, out);
        if name.starts_with(char::is_uppercase) {
            out[start..=start].make_ascii_uppercase();
        }
        rest = after;
    }
    out.push_str(rest);
}

fn field(name: &str, rng: &mut Rng, out: &mut String) {
    let mut number = |value: u32, width: usize| {
        write!(out, "{value:0width$}").expect("a string has room");
    };
    match name {
        "number" => {
            let digits = rng.u32(1..=5);
            number(rng.u32(..10u32.pow(digits)), 1);
        }
        "octet" => number(rng.u32(..256), 1),
        "millis" => number(rng.u32(..1000), 3),
        "sixty" => number(rng.u32(..60), 2),
        "hour" => number(rng.u32(..24), 2),
        "day" => number(rng.u32(1..=28), 2),
        "month" => number(rng.u32(1..=12), 2),
        "year" => number(rng.u32(1990..2030), 4),
        "quad" => out.extend((0..4).map(|_| rng.digit(16))),
        "bases" => out.extend((0..60).map(|_| char::from(b"ACGT"[rng.usize(..4)]))),
        "han" => out.extend((0..rng.usize(3..14)).map(|_| skewed(&HAN, rng))),
        "password" => out.extend((0..rng.usize(6..17)).map(|_| rng.char('!'..='z'))),
        "words" => phrase(&ENGLISH, rng, out),
        "russian" => phrase(&RUSSIAN, rng, out),
        "term" => out.push_str(skewed(&TERMS, rng)),
        "person" => out.push_str(skewed(&NAMES, rng)),
        _ => expand(skewed(forms(name), rng), rng, out),
    }
}

/// The templates of a field that is made of other fields, commonest first.
fn forms(name: &str) -> &'static [&'static str] {
    match name {
        "mon" => MONTHS,
        "agent" => AGENTS,
        "name" => &["«person» «person»"],
        "hex" => &["«quad»«quad»"],
        "uuid" => &["«hex»-«quad»-«quad»-«quad»-«hex»«quad»"],
        "ip" => &["«octet».«octet».«octet».«octet»"],
        "date" => &["«year»-«month»-«day»"],
        "time" => &["«hour»:«sixty»:«sixty»"],
        "phone" => &["(«millis») 555-«year»", "+1 «millis»-555-«year»"],
        "ident" => &["«term»_«term»", "«term»", "«term»_«term»_«term»"],
        "camel" => &["«term»«Term»", "«term»«Term»«Term»"],
        "host" => &[
            "«term».example.com",
            "www.«term»«term».example",
            "«term»-«day».example.org",
        ],
        "email" => &["«term».«term»@«host»", "«term»«number»@«host»"],
        "path" => &[
            "/«term»/«ident»",
            "/api/v2/«term»/«number»",
            "/static/«hex».js",
            "/",
        ],
        "url" => &["https://«host»«path»", "http://«host»:80«day»«path»"],
        "event" => &[
            "connection from «ip» port «number» closed by peer",
            "session opened for user «term» by (uid=«number»)",
            "wrote chunk_«number»«number» of «number» bytes to /var/data«path»",
            "lease 0x«hex» expired after «number» ms, retrying at «time»",
            "cache holds «number» MB in «number» entries, hit rate=«sixty»",
            "health check passed",
        ],
        "method" => &["GET", "GET", "POST", "PUT", "DELETE"],
        "status" => &["200", "200", "200", "200", "304", "301", "404", "503"],
        _ => panic!("no field is called {name}"),
    }
}

fn phrase(list: &[&str], rng: &mut Rng, out: &mut String) {
    let words: Vec<&str> = (0..rng.usize(2..9)).map(|_| skewed(list, rng)).collect();
    out.push_str(&words.join(" "));
}
