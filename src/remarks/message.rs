//! Text for the user, in which every option that it names is data.

use std::borrow::Cow;
use std::cell::RefCell;
use std::fmt;

use serde::{Deserialize, Serialize};

/// Something that the user can choose or run. Options go by the names of their flags.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Advice {
    /// An option that takes a value.
    Option(&'static str),
    /// An option with the value that helps.
    Value(&'static str, &'static str),
    /// An option that is either on or off.
    Switch(&'static str),
    /// An option as the subject of a sentence.
    Parameter(&'static str),
    /// All options that the user has given.
    Options,
    /// The fit, as a step of its own.
    Tune,
    /// Each event's factors without its nominal weight.
    BareFactors,
}

/// The command line's wording, which our stored files hold too.
impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Option(name) | Self::Switch(name) => write!(f, "--{name}"),
            Self::Value(name, value) => write!(f, "--{name} {value}"),
            Self::Parameter(name) => f.write_str(name),
            Self::Options => f.write_str("the flags"),
            Self::Tune => f.write_str("`beweight tune`"),
            Self::BareFactors => f.write_str("the bare factors of --table"),
        }
    }
}

/// Files hold only the text, so a message that is read from one keeps its stored wording.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Message {
    pub(super) text: Cow<'static, str>,
    /// Each piece of advice, with the place in the text at which it starts.
    #[serde(skip)]
    advice: Vec<(usize, Advice)>,
}

impl Message {
    /// For a text that has passed through a file or a plain error, and may hold this `advice`.
    pub fn restored(text: String, advice: &[Advice]) -> Self {
        let place = |&one: &Advice| Some((text.rfind(&one.to_string())?, one));
        let mut advice = Vec::from_iter(advice.iter().filter_map(place));
        advice.sort_by_key(|&(start, _)| start);
        Self { text: text.into(), advice }
    }

    /// The text with each piece of advice as a front end `words` it.
    pub fn worded(&self, words: fn(Advice) -> String) -> String {
        let (mut text, mut done) = (String::new(), 0);
        for &(start, advice) in &self.advice {
            text = text + &self.text[done..start] + &words(advice);
            done = start + advice.to_string().len();
        }
        text + &self.text[done..]
    }

    pub fn joined(parts: impl IntoIterator<Item = Self>, between: &'static str) -> Self {
        let join = |text: Self, next: Self| super::message!("{}{between}{}", text, next);
        parts.into_iter().reduce(join).unwrap_or_default()
    }

    pub fn push(&mut self, more: impl Into<Self>) {
        let (Self { text, advice }, length) = (more.into(), self.text.len());
        self.advice.extend(advice.into_iter().map(|(start, one)| (length + start, one)));
        self.text.to_mut().push_str(&text);
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl From<&'static str> for Message {
    fn from(text: &'static str) -> Self {
        Self { text: text.into(), advice: Vec::new() }
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self { text: text.into(), advice: Vec::new() }
    }
}

impl From<Advice> for Message {
    fn from(advice: Advice) -> Self {
        Self { text: advice.to_string().into(), advice: vec![(0, advice)] }
    }
}

/// The message that [`message!`] is writing.
#[derive(Default)]
pub struct Draft(pub RefCell<Message>);

impl Draft {
    /// An argument that, when its turn comes, adds itself with its advice instead of as text.
    pub fn argument(&self, part: impl Into<Message>) -> impl fmt::Display {
        let part = part.into();
        fmt::from_fn(move |_| {
            self.0.borrow_mut().push(part.clone());
            Ok(())
        })
    }
}

impl fmt::Write for &Draft {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.borrow_mut().text.to_mut().push_str(text);
        Ok(())
    }
}

/// Like `format!`, for a [`Message`]. Its arguments are advice, messages or strings.
macro_rules! message {
    ($text:literal $(, $part:expr)* $(,)?) => {{
        let draft = $crate::remarks::Draft::default();
        _ = std::fmt::write(&mut &draft, format_args!($text $(, draft.argument($part))*));
        draft.0.into_inner()
    }};
}
pub(crate) use message;
