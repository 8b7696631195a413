//! Compares column names as people do, whatever their case, accents and punctuation.

/// The words of a name in lower case: `decimalLat (°N)` has "decimal", "lat" and "n".
pub fn words(name: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut before = ' ';
    for c in name.chars().map(narrow).filter(|c| !('\u{300}'..='\u{36f}').contains(c)) {
        if c.is_alphanumeric() && c != 'º' {
            let starts_word = !before.is_alphanumeric()
                || (before.is_lowercase() && c.is_uppercase())
                || before.is_numeric() != c.is_numeric();
            let letters = c.to_lowercase().map(without_accent);
            match words.last_mut() {
                Some(word) if !starts_word => word.extend(letters),
                _ => words.push(letters.collect()),
            }
            before = c;
        } else {
            before = ' ';
        }
    }
    words
}

/// The name's words, run together.
pub fn key(name: &str) -> String {
    words(name).concat()
}

/// Whether `word` is in a list that is separated by spaces.
pub fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// Whether a word of the name is in such a list.
pub fn has_word(name: &str, list: &str) -> bool {
    words(name).iter().any(|word| is_among(word, list))
}

/// The columns that are called `asked`: exactly, or else loosely, or else as a nested key.
pub fn matching(columns: &[String], asked: &str) -> Vec<usize> {
    let wanted = key(asked);
    let is_exact = |name: &str| name == asked.trim();
    let is_alike = |name: &str| !wanted.is_empty() && key(name) == wanted;
    let is_nested = |name: &str| name.rsplit_once('.').is_some_and(|(_, last)| is_alike(last));
    let tests: [&dyn Fn(&str) -> bool; 3] = [&is_exact, &is_alike, &is_nested];
    tests
        .iter()
        .map(|test| (0..columns.len()).filter(|&at| test(&columns[at])).collect::<Vec<_>>())
        .find(|found| !found.is_empty())
        .unwrap_or_default()
}

/// The ASCII form of a full-width character.
pub fn narrow(c: char) -> char {
    match c {
        '\u{ff01}'..='\u{ff5e}' => char::from((c as u32 - 0xfee0) as u8),
        _ => c,
    }
}

fn without_accent(c: char) -> char {
    match c {
        'à'..='å' | 'ą' => 'a',
        'ç' | 'ć' | 'č' => 'c',
        'è'..='ë' | 'ę' => 'e',
        'ì'..='ï' => 'i',
        'ł' => 'l',
        'ñ' => 'n',
        'ò'..='ö' | 'ø' => 'o',
        'ś' | 'š' => 's',
        'ù'..='ü' => 'u',
        _ => c,
    }
}
