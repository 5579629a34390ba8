//! The `LIKE` operator (12.2.5).

/// Whether a pattern matches more than itself.
pub fn has_wildcards(pattern: &str) -> bool {
    pattern.contains(['@', '^', '#', '?', '*', '&', '$', '!', '\\'])
}

/// `@` is a letter, `^` a capital, `#` a digit, `?` any character, `*` any run, `&` the rest, and `$` a run up to a
/// space or the end. `!` negates the next character's test, and `\` makes the next character plain.
pub fn like(text: &str, pattern: &str) -> bool {
    let text: Vec<char> = text.chars().collect();
    // By length, whether the pattern so far can match that much of the text.
    let mut reached: Vec<bool> = (0..=text.len()).map(|len| len == 0).collect();
    let mut pattern = pattern.chars();
    while let Some(mut symbol) = pattern.next() {
        if let '*' | '&' | '$' = symbol {
            let mut is_open = false;
            for (len, reached) in reached.iter_mut().enumerate() {
                let ends_word = text.get(len).is_none_or(|&next| next == ' ');
                is_open |= *reached;
                *reached = is_open && (symbol == '*' || len == text.len() || (symbol == '$' && ends_word));
                is_open &= symbol != '$' || !ends_word;
            }
            continue;
        }
        let mut after =
            |mark: char| (symbol == mark).then(|| pattern.next()).flatten().map(|next| symbol = next).is_some();
        let (is_negated, is_plain) = (after('!'), after('\\'));
        let matches = |character: char| match symbol {
            _ if is_plain => character == symbol,
            '@' => character.is_alphabetic(),
            '^' => character.is_uppercase(),
            '#' => character.is_ascii_digit(),
            '?' => true,
            _ => character == symbol,
        };
        for len in (0..=text.len()).rev() {
            reached[len] = len > 0 && reached[len - 1] && matches(text[len - 1]) != is_negated;
        }
    }
    reached[text.len()]
}
