//! One forwarding call, broken into lines where rustfmt would break it.

use super::layout::Layout;

/// rustfmt's `fn_call_width` and `chain_width`.
const SHORT_WIDTH: usize = 60;

/// What a call goes to.
#[derive(Clone, PartialEq)]
pub(super) enum Target {
    /// `value.name(..)`.
    Value(String),
    /// `owner::name(operand, ..)`.
    Path { owner: String, operand: Option<String> },
}

/// All of a call but its target.
#[derive(Clone)]
pub(super) struct Call {
    /// With its turbofish.
    pub(super) name: String,
    pub(super) arguments: Vec<String>,
    pub(super) is_awaited: bool,
    pub(super) is_unsafe: bool,
}

impl Target {
    pub(super) fn texts(&self) -> [&str; 2] {
        match self {
            Target::Value(value) => [value, ""],
            Target::Path { owner, operand } => [owner, operand.as_deref().unwrap_or_default()],
        }
    }
}

impl Call {
    /// The call as it starts a line that is indented `depth` times.
    pub(super) fn print(&self, target: &Target, layout: &Layout, depth: usize) -> String {
        if self.is_unsafe {
            let inner = Call { is_unsafe: false, ..self.clone() }.print(target, layout, depth + 1);
            let short = format!("unsafe {{ {inner} }}");
            return if layout.fits(depth, &short) {
                short
            } else {
                format!("unsafe {}", layout.block(depth, &[inner]))
            };
        }
        let (name, awaited) = (&self.name, self.is_awaited.then_some(".await"));
        let (mut links, operand) = match target {
            Target::Value(value) => (links(value).chain([format!(".{name}")]).collect(), None),
            Target::Path { owner, operand } => (vec![format!("{owner}::{name}")], operand.as_ref()),
        };
        let arguments: Vec<&str> =
            operand.into_iter().chain(&self.arguments).map(String::as_str).collect();
        let list = arguments.join(", ");
        let is_short_list = list.len() <= SHORT_WIDTH || arguments.len() == 1;
        let is_chain = links.len() + usize::from(self.is_awaited) > 2;
        let head = links.concat();
        let line = format!("{head}({list}){}", awaited.unwrap_or_default());
        if is_short_list && layout.fits(depth, &line) && (!is_chain || line.len() <= SHORT_WIDTH) {
            return line;
        }

        // The arguments are broken rather than the chain when they need lines of their own anyway.
        let is_one_link = links.len() == 1;
        if is_one_link || (!is_short_list && !self.is_awaited && head.len() < SHORT_WIDTH) {
            links = vec![head];
        }
        while links.len() > 1 && links[0].len() <= layout.step_width() {
            let next = links.remove(1);
            links[0] += &next;
        }
        let call_depth = depth + usize::from(links.len() > 1);
        let callee = links.pop().unwrap_or_default();
        let call = format!("{callee}({list})");
        let stays_whole = is_short_list && layout.fits(call_depth, &call);
        let is_lone_block = links.is_empty() && !stays_whole;
        links.push(if stays_whole {
            call
        } else {
            callee + &layout.column(call_depth, &arguments)
        });
        links.extend(awaited.map(str::to_owned));
        links.join(&layout.newline(depth + usize::from(!is_lone_block)))
    }
}

/// An expression in the pieces that a chain is broken between; all but the first start with a dot.
fn links(value: &str) -> impl Iterator<Item = String> {
    let mut depth = 0_usize;
    let starts = value.char_indices().filter(move |&(_, character)| {
        match character {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0 && character == '.'
    });
    let ends = starts.map(|(at, _)| at).chain([value.len()]);
    ends.scan(0, |start, end| Some(value[std::mem::replace(start, end)..end].trim().to_owned()))
}
