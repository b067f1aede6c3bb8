//! Currencies, by their signs and their ISO 4217 codes.

/// Each sign with the codes that it may stand for.
const SIGNS: [(&str, &str); 21] = [
    ("US$", "USD"),
    ("R$", "BRL"),
    ("CA$", "CAD"),
    ("C$", "CAD"),
    ("AU$", "AUD"),
    ("A$", "AUD"),
    ("NZ$", "NZD"),
    ("HK$", "HKD"),
    ("S$", "SGD"),
    ("$", "USD CAD AUD NZD SGD HKD MXN ARS CLP COP TWD BRL"),
    ("€", "EUR"),
    ("£", "GBP"),
    ("¥", "JPY CNY"),
    ("₹", "INR"),
    ("₩", "KRW"),
    ("₺", "TRY"),
    ("₦", "NGN"),
    ("₽", "RUB"),
    ("kr", "SEK NOK DKK ISK"),
    ("zł", "PLN"),
    ("Kč", "CZK"),
];
const CODES: &str = "USD EUR GBP CHF JPY CNY CAD AUD NZD SEK NOK DKK ISK PLN CZK HUF RON BGN RSD UAH RUB TRY \
                     ILS AED SAR QAR KWD EGP MAD NGN KES GHS TZS UGX ZAR XOF XAF INR PKR BDT LKR IDR MYR SGD \
                     THB VND PHP HKD TWD KRW MXN BRL ARS CLP COP PEN KZT";
/// In small letters too. Other codes could then be words, such as "try".
const WORDS: [(&str, &str); 11] = [
    ("usd", "USD"),
    ("eur", "EUR"),
    ("gbp", "GBP"),
    ("chf", "CHF"),
    ("jpy", "JPY"),
    ("euro", "€"),
    ("euros", "€"),
    ("dollar", "$"),
    ("dollars", "$"),
    ("pounds", "£"),
    ("yen", "JPY"),
];

pub fn currency_named(text: &str) -> Option<&'static str> {
    let by_sign = SIGNS.iter().map(|(sign, _)| *sign).find(|sign| *sign == text);
    let by_word = || WORDS.iter().find(|(word, _)| word.eq_ignore_ascii_case(text)).map(|(_, name)| *name);
    let by_code = || CODES.split(' ').find(|code| *code == text);
    by_sign.or_else(by_word).or_else(|| if text.len() == 3 { by_code() } else { None })
}

/// Whether the two can be one currency, as € and EUR, or $ and CAD.
pub fn same_currency(a: &str, b: &str) -> bool {
    fn codes(name: &str) -> impl Iterator<Item = &str> {
        SIGNS.iter().find(|(sign, _)| *sign == name).map_or(name, |(_, codes)| codes).split(' ')
    }
    codes(a).any(|code| codes(b).any(|other| code == other))
}
