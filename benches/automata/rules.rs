//! 500 generated rules in the styles of a router, a log parser and a lexer.

const RESOURCES: &str = "users orders invoices products carts reviews teams projects issues builds \
    releases tokens webhooks reports files folders comments labels regions devices";

/// `%` stands for a resource.
const ROUTES: [&str; 12] = [
    r"GET /api/v[12]/%/?(\?[\w=&-]*)?",
    r"GET /api/v[12]/%/search\?q=[^&\s]+(&page=\d{1,4})?",
    r"(GET|PUT|DELETE) /api/v[12]/%/\d+",
    r"GET /api/v2/%/[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}",
    r"POST /api/v[12]/%/\d+/(archive|restore|copy)",
    r"GET /api/v[12]/%/\d+/history/\d{4}-\d{2}-\d{2}",
    r"GET /api/v[12]/%/[\w-]+\.(json|csv|xml)",
    r"GET /api/v[12]/%/[^/]+",
    r"(?i)GET /admin/%(/.*)?",
    r"GET /([a-z]{2}(-[A-Z]{2})?/)?%/[\pL\d-]+",
    r"GET /static/%/.+\.(png|jpe?g|svg|woff2?)",
    r"(GET|HEAD) /feeds/%\.(rss|atom)",
];

const SERVICES: &str = "sshd cron nginx postfix kernel dockerd systemd sudo named dhclient redis \
    postgres haproxy kubelet etcd ntpd smbd cupsd dovecot auditd";

/// `%` stands for a service.
const LOG_LINES: [&str; 10] = [
    r"%\[\d+\]: connection from (\d{1,3}\.){3}\d{1,3} port \d{1,5}",
    r"%\[\d+\]: (Accepted|Failed) password for (invalid user )?\S+ from \S+",
    r"%\[\d+\]: session (opened|closed) for user \w+( by \(uid=\d+\))?",
    r"%\[\d+\]: .*\btimed? ?out\b.* after \d+(\.\d+)? ?m?s",
    r"%\[\d+\]: to=<[\w.+-]+@[\w-]+(\.[\w-]+)+>, status=\w+",
    r"%\[\d+\]: (?i:warn(ing)?|error|fatal): .+",
    r#"%\[\d+\]: (\w+=("[^"]*"|\S+) ?)+"#,
    r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d) % .*",
    r"%\[\d+\]: .*(?<![\w.])[0-9a-f]{2}(:[0-9a-f]{2}){5}\b.*",
    r"%(\[\d+\])?: .*",
];

const KEYWORDS: &str = "as async await break const continue crate dyn else enum extern false fn for \
    if impl in let loop match mod move mut pub ref return self static struct super trait true type \
    unsafe use where while yield box try";

const TOKENS: [&str; 12] = [
    r"\p{XID_Start}\p{XID_Continue}*",
    r"0x[0-9a-fA-F_]+",
    r"0b[01_]+",
    r"[0-9][0-9_]*",
    r"[0-9][0-9_]*\.[0-9_]*([eE][+-]?[0-9]+)?",
    r#""([^"\\]|\\.)*""#,
    r"'([^'\\]|\\.)'",
    r"//[^\n]*",
    r"/\*([^*]|\*+[^*/])*\*+/",
    r"[-+*/%^&|<>=!]=?",
    r"[()\[\]{},;]",
    r"\s+",
];

/// Each of these can never fire after the rules above.
const FAULTS: [&str; 8] = [
    r"GET /api/v1/users/me",
    r"(PUT|GET|DELETE) /api/v(1|2)/orders/\d\d*",
    r"GET /api/v2/(teams|files)/\d{3}",
    r"sshd\[\d+\]: Failed password for root from \S+",
    r"(cron|sudo): .*\bdenied\b.*",
    r"union",
    r"0x[0-9]+|0b1+|[0-9]+",
    r"GET /api\bv1",
];

/// The rules, and the lines of those that were planted to be found.
pub fn generate() -> (Vec<String>, Vec<usize>) {
    let mut rules = Vec::new();
    for (names, templates) in [(RESOURCES, &ROUTES[..]), (SERVICES, &LOG_LINES[..])] {
        for name in names.split(' ') {
            rules.extend(templates.iter().map(|template| template.replace('%', name)));
        }
    }
    rules.extend(
        KEYWORDS
            .split(' ')
            .chain(TOKENS)
            .chain(FAULTS)
            .map(String::from),
    );
    let planted = (rules.len() - FAULTS.len() + 1..=rules.len()).collect();
    (rules, planted)
}
