//! Breaks calls, and chains of fields and calls, into lines where rustfmt would.

use super::layout::Formatting;

/// rustfmt's `fn_call_width` and `chain_width`.
const SHORT_WIDTH: usize = 60;

/// A last call of this many lines stays on the line of its chain.
const LONG_CALL: usize = 5;

/// Where an expression stands.
#[derive(Clone, Copy)]
pub(super) struct LineShape<'l> {
    pub(super) layout: &'l Formatting,
    pub(super) depth: usize,
    /// The columns before it on its first line, past the indentation.
    pub(super) offset: usize,
    /// The columns after it on its last line.
    pub(super) suffix: usize,
}

/// A value with fields and calls after it.
pub(super) struct Chain<'t> {
    /// All but the first start with a dot.
    links: Vec<Link<'t>>,
}

struct Link<'t> {
    head: String,
    /// Only those of the forwarding call are ever broken.
    arguments: Option<Vec<&'t str>>,
}

impl<'l> LineShape<'l> {
    /// At the start of a line.
    pub(super) fn new(layout: &'l Formatting, depth: usize) -> LineShape<'l> {
        LineShape { layout, depth, offset: 0, suffix: 0 }
    }

    pub(super) fn after(self, text: &str) -> LineShape<'l> {
        LineShape { offset: self.offset + text.len(), ..self }
    }

    pub(super) fn before(self, text: &str) -> LineShape<'l> {
        LineShape { suffix: self.suffix + text.len(), ..self }
    }

    pub(super) fn width(self) -> usize {
        self.layout.room(self.depth).saturating_sub(self.offset + self.suffix)
    }

    fn nested(self) -> LineShape<'l> {
        LineShape { depth: self.depth + 1, offset: 0, ..self }
    }
}

impl<'t> Chain<'t> {
    /// From an expression on one line.
    pub(super) fn of(value: &str) -> Chain<'t> {
        let mut depth = 0_usize;
        let dots = value.char_indices().filter(|&(_, character)| {
            match character {
                '(' | '[' | '{' => depth += 1,
                ')' | ']' | '}' => depth = depth.saturating_sub(1),
                _ => {}
            }
            depth == 0 && character == '.'
        });
        // A string may hold anything, so nothing is broken inside one.
        let dots =
            dots.map(|(at, _)| at).filter(|&at| value[..at].matches('"').count().is_multiple_of(2));
        let links = dots.chain([value.len()]).scan(0, |start, end| {
            let head = value[std::mem::replace(start, end)..end].to_owned();
            Some(Link { head, arguments: None })
        });
        Chain { links: links.collect() }
    }

    /// From a call by a path.
    pub(super) fn call(path: String, arguments: Vec<&'t str>) -> Chain<'t> {
        Chain { links: vec![Link { head: path, arguments: Some(arguments) }] }
    }

    pub(super) fn then(mut self, name: &str, arguments: Option<Vec<&'t str>>) -> Chain<'t> {
        self.links.push(Link { head: format!(".{name}"), arguments });
        self
    }

    pub(super) fn print(&self, shape: LineShape<'_>) -> String {
        let Some((root, mut rest)) = self.links.split_first() else { return String::new() };
        let mut root = root.print(shape);
        let limit = if rest.len() > 1 { SHORT_WIDTH.min(shape.width()) } else { shape.width() };
        // A root that is no wider than the indentation keeps the next link.
        let short = shape.layout.step_width().saturating_sub(shape.offset);
        while let Some((next, after)) = rest.split_first().filter(|_| root.len() <= short) {
            root += &next.print(shape.after(&root));
            rest = after;
        }
        let Some((last, middle)) = rest.split_last() else { return root };
        let below =
            if root.contains('\n') { LineShape { offset: 0, ..shape } } else { shape.nested() };
        let mut links = vec![root];
        links.extend(middle.iter().map(|link| link.print(below)));

        let (head, alone) = (links.concat(), last.print(below));
        let joined = last.print(shape.after(&head));
        let fits = !head.contains('\n') && head.len() + first_line(&joined).len() <= limit;
        let height = joined.lines().count();
        if fits && (height >= LONG_CALL || height <= alone.lines().count()) {
            return head + &joined;
        }
        links.push(alone);
        links.join(&shape.layout.newline(below.depth))
    }
}

impl Link<'_> {
    fn print(&self, shape: LineShape<'_>) -> String {
        let Some(arguments) = &self.arguments else { return self.head.clone() };
        let inside = LineShape::new(shape.layout, shape.depth + 1).before(",");
        let arguments: Vec<String> = arguments.iter().map(|it| operand(it, inside)).collect();
        let list = arguments.join(", ");
        let line = format!("{}({list})", self.head);
        let is_short = (list.len() <= SHORT_WIDTH || arguments.len() == 1) && !list.contains('\n');
        match arguments.is_empty() || (is_short && line.len() <= shape.width()) {
            true => line,
            false => self.head.clone() + &shape.layout.column(shape.depth, &arguments),
        }
    }
}

/// A chain that may be borrowed or dereferenced.
pub(super) fn operand(text: &str, shape: LineShape<'_>) -> String {
    let value = text.trim_start_matches('&').trim_start_matches("mut ").trim_start_matches('*');
    let prefix = &text[..text.len() - value.len()];
    prefix.to_owned() + &Chain::of(value).print(shape.after(prefix))
}

pub(super) fn first_line(text: &str) -> &str {
    text.lines().next().unwrap_or_default()
}
