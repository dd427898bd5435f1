//! A keyword block: a cursor over its lines.

use std::cell::Cell;
use std::ops::Range;
use std::sync::LazyLock;

use super::card::Origin;
use super::format::{Fields, is_all_zero};
use super::layout::Layout;
use super::matching::Match;
use super::source::Source;
use super::transform::Transform;
use super::{Card, Class, Deck, Id, Location, Number, Space};

static HEADING: LazyLock<&Layout> = LazyLock::new(|| &Layout::of(&["ID HEADING:70"])[0]);
static PLAIN_CARD: LazyLock<&Layout> = LazyLock::new(|| &Layout::of(&["_ _ _ _ _ _ _ _"])[0]);

/// The lines under one keyword. Those left unread when it is dropped are reported as unsupported.
///
/// Methods that take a `layout` panic if the keyword has no card of that index.
pub struct Block<'a> {
    origin: Origin<'a>,
    found: Match,
    layouts: &'static [Layout],
    source: &'a Source,
    at: Location,
    /// The lines not yet read; the first is never a comment.
    unread: Range<usize>,
    /// The last line with data, or else the keyword's.
    last: usize,
    /// Whether its reader has asked for the includes' transformations.
    placed: Cell<bool>,
}

impl<'a> Block<'a> {
    pub(super) fn new(deck: &'a Deck, index: usize, found: Match) -> Self {
        let passage = &deck.passages[index];
        let file = &deck.files[passage.at.file()];
        let unread = passage.at.line()..passage.end;
        let mut block = Block {
            origin: Origin {
                deck,
                passage: index,
                format: passage.format,
                transform: &file.transform,
                quiet: matches!(found.keyword.class, Class::Harmless | Class::Unsupported),
            },
            found,
            layouts: Layout::of(found.keyword.cards),
            source: &file.source,
            at: passage.at,
            last: unread.clone().rfind(|&line| file.source.has_data(line)).unwrap_or(unread.start),
            unread,
            placed: Cell::new(false),
        };
        block.advance();
        block
    }

    /// The entry of the keyword's `names` that matched.
    pub fn name(&self) -> &'static str {
        self.found.name
    }

    /// Whether the keyword carries one of its `options`.
    pub fn has(&self, option: &str) -> bool {
        let bit = self.found.keyword.options.iter().position(|&known| known == option);
        bit.is_some_and(|bit| self.found.options & (1 << bit) != 0)
    }

    /// The id that ends the keyword's name, if it has the option [`Keyword::NUMBER`](super::Keyword::NUMBER).
    pub fn number(&self) -> Option<Id> {
        self.found.number.map(|number| Id(i64::from(number) + self.transform().offset(Space::Other)))
    }

    /// The keyword's line.
    pub fn location(&self) -> Location {
        self.at
    }

    /// The line that will be read next; past the end, the block's last.
    pub fn next_location(&self) -> Location {
        Location::new(self.at.file(), if self.unread.is_empty() { self.last } else { self.unread.start })
    }

    /// The deck that it is in.
    pub fn deck(&self) -> &'a Deck {
        self.origin.deck
    }

    /// The TRANIDs of the includes that lead here, innermost first, each with the card that gives it.
    ///
    /// A block whose points or vectors are read without a call to this is reported as unsupported.
    pub fn transformations(&self) -> &'a [(Id, Location)] {
        self.placed.set(true);
        &self.transform().transformations
    }

    /// The value that a numeric parameter has in this block.
    pub fn parameter(&self, name: &str) -> Option<Number> {
        self.deck().numeric_parameter(name, self.origin.passage)
    }

    pub(super) fn transform(&self) -> &'a Transform {
        self.origin.transform
    }

    /// Whether a line that is not blank is left.
    pub fn more(&self) -> bool {
        self.unread.start <= self.last
    }

    /// The next line, blank or not, under `cards[layout]`. Past the end it is a blank card.
    pub fn card(&mut self, layout: usize) -> Card<'a> {
        self.card_under(&self.layouts[layout])
    }

    /// Like [`card`](Self::card), but the end of the block is an error.
    pub fn required(&mut self, layout: usize) -> Card<'a> {
        let truncated = self.unread.is_empty();
        let mut card = self.card(layout);
        if truncated {
            let names = card.names().collect::<Vec<_>>().join(" ");
            self.deck().error(card.location(), format_args!("the block is truncated: the card \"{names}\" is missing"));
            card.mark_missing();
        }
        card
    }

    /// The next line that is not blank, under `cards[layout]`.
    pub fn row(&mut self, layout: usize) -> Option<Card<'a>> {
        self.skip_blank_lines();
        self.more().then(|| self.card(layout))
    }

    /// The next card, left for its reader to report on.
    pub fn peek(&self, layout: usize) -> Card<'a> {
        let line = self.peek_line().unwrap_or("");
        Card::new(Origin { quiet: true, ..self.origin }, &self.layouts[layout], line, self.next_location())
    }

    /// How many fields the next line has up to its last filled one; 0 if it is blank or missing.
    pub fn peek_fields(&self, layout: usize) -> usize {
        Fields::split(self.peek_line().unwrap_or(""), &self.layouts[layout], self.origin.format).filled()
    }

    /// Whether one of the next line's fields is blank or zero.
    pub fn peek_is_zero(&self, layout: usize, field: usize) -> bool {
        let text = Fields::split(self.peek_line().unwrap_or(""), &self.layouts[layout], self.origin.format).text(field);
        text.is_empty() || Number::parse(text).is_some_and(|number| number.is_zero())
    }

    /// The next line, blank or not, without trailing blanks.
    pub fn peek_line(&self) -> Option<&'a str> {
        (!self.unread.is_empty()).then(|| self.source.line(self.unread.start))
    }

    /// The next line whole and trimmed, with character parameters replaced; empty past the end.
    pub fn text(&mut self) -> String {
        let line = self.take_line().trim_ascii();
        self.deck().expand(line, self.origin.passage)
    }

    /// The title line if the keyword has the option TITLE, or else nothing.
    pub fn title(&mut self) -> String {
        if self.has("TITLE") { self.transform().title(&self.text()) } else { String::new() }
    }

    /// The line of an id and a heading if the keyword has the option ID or TITLE. A missing id is 0.
    pub fn heading(&mut self) -> Option<(Id, String)> {
        if !self.has("ID") && !self.has("TITLE") {
            return None;
        }
        let line = self.peek_line().unwrap_or("").trim_ascii();
        let card = self.card_under(&HEADING);
        let (id, heading) = (card.text("ID"), card.text("HEADING"));
        let (id, heading) = if id.is_empty() || is_numeric(id) || Id::from_label(id).is_some() {
            (card.id("ID", Space::Other), heading)
        } else {
            // The heading has strayed into the id's columns.
            let (first, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
            match first.parse::<u32>() {
                Ok(id) => (Some(Id(i64::from(id) + self.transform().offset(Space::Other))), rest.trim_ascii()),
                Err(_) => (None, line),
            }
        };
        Some((id.unwrap_or_default(), self.transform().title(&self.deck().expand(heading, self.origin.passage))))
    }

    /// Whether the keyword has the option ID and the next line is an id followed by nothing, or by text.
    pub fn heading_follows(&self) -> bool {
        let Some(line) = self.peek_line().filter(|line| self.has("ID") && !line.is_empty()) else { return false };
        let fields = Fields::split(line, &PLAIN_CARD, self.origin.format);
        let is_text = |text: &str| !text.is_empty() && !is_numeric(text);
        fields.filled() <= 1 || fields.text(0).contains(' ') || (1..fields.filled()).any(|at| is_text(fields.text(at)))
    }

    /// Passes over blank lines.
    pub fn skip_blank_lines(&mut self) {
        while self.peek_line() == Some("") {
            self.advance();
        }
    }

    /// Passes over all remaining lines without reporting them.
    pub fn skip_rest(&mut self) {
        self.unread.start = self.unread.end;
    }

    fn card_under(&mut self, layout: &'static Layout) -> Card<'a> {
        let at = self.next_location();
        Card::new(self.origin, layout, self.take_line(), at)
    }

    fn take_line(&mut self) -> &'a str {
        let line = self.peek_line().unwrap_or("");
        self.advance();
        line
    }

    fn advance(&mut self) {
        self.unread.next();
        while !self.unread.is_empty() && self.source.is_comment(self.unread.start) {
            self.unread.next();
        }
    }
}

fn is_numeric(text: &str) -> bool {
    Number::parse(text).is_some() || text.trim_start_matches('-').starts_with(['&', '<'])
}

impl Drop for Block<'_> {
    fn drop(&mut self) {
        if let Some(field) = self.deck().passages[self.origin.passage].component.get()
            && let (false, Some(&(id, at))) = (self.placed.get(), self.transform().transformations.first())
        {
            let include = self.deck().describe(at);
            let message = format_args!("transformation {id} of the include at {include} cannot be applied to {field}");
            self.deck().unsupported(self.at, message);
        }
        while self.more() && !self.origin.quiet {
            let at = self.next_location();
            match self.take_line() {
                "" => {}
                line if is_all_zero(line) => self.deck().note(at, "this card of zeros is ignored"),
                _ => self.deck().unsupported(at, "this card is not supported"),
            }
        }
    }
}
