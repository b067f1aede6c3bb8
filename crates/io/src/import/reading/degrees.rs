//! Latitudes and longitudes with minutes, seconds or a hemisphere.

const PART_MARKS: &str = "°º˚′'’″\"”:";

/// `hemispheres` is the positive letter and then the negative: "NS" or "EW".
pub fn read(text: &str, hemispheres: [char; 2]) -> Option<f64> {
    let text = text.trim().to_uppercase();
    let letter = hemispheres.into_iter().find(|&letter| text.starts_with(letter) || text.ends_with(letter));
    let signed = letter.map_or(text.as_str(), |letter| text.trim_matches(letter)).trim();
    let unsigned = signed.trim_start_matches(['-', '−']);
    let has_minus = unsigned.len() < signed.len();
    if has_minus && letter.is_some() {
        return None;
    }

    let parts = unsigned.split(|mark: char| mark.is_whitespace() || PART_MARKS.contains(mark));
    let number = |part: &str| {
        let is_plain = part.chars().all(|digit| digit.is_ascii_digit() || ".,".contains(digit));
        part.replace(',', ".").parse::<f64>().ok().filter(|_| is_plain)
    };
    let parts = parts.filter(|part| !part.is_empty()).map(number).collect::<Option<Vec<_>>>()?;
    let (_, leading) = parts.split_last()?;
    let well_formed = parts.len() <= 3
        && leading.iter().all(|part| part.fract() == 0.0)
        && parts[1..].iter().all(|&part| part < 60.0);
    let size = parts.iter().rev().fold(0.0, |finer, part| part + finer / 60.0);
    (well_formed && size.is_finite()).then_some(if has_minus || letter == Some(hemispheres[1]) {
        -size
    } else {
        size
    })
}

/// "UTC+5:30" is written like an angle.
pub fn utc_offset(text: &str) -> Option<f64> {
    match text.trim().trim_start_matches("UTC").trim_start_matches("GMT").trim_start().trim_start_matches('+')
    {
        "" if !text.trim().is_empty() => Some(0.0),
        hours => read(hours, ['E', 'W']),
    }
}
