//! What a method's signature lets in and out: data, code, or a handle.

use rustc_hash::FxHashSet;

use crate::items::{Member, Model};
use crate::types::{Head, Ty};

/// A result that is made of more types than this is not taken for plain data.
const MAX_TYPES: usize = 256;

/// The types of std that are no more than their arguments' values.
const PLAIN_TYPES: &str = "BTreeMap BTreeSet Bound Box CStr CString Cow Duration ErrorKind Global \
    HashMap HashSet Infallible Instant IpAddr Ipv4Addr Ipv6Addr NonZero Option Ordering OsStr \
    OsString Path PathBuf PhantomData Poll RandomState Range RangeInclusive SocketAddr String \
    SystemTime Vec VecDeque";

impl<'m> Member<'m> {
    /// Whether it has an argument other than a task's context.
    pub(super) fn takes_data(self) -> bool {
        self.argument_places().next().is_some()
    }

    /// The places of those among its inputs.
    pub(super) fn argument_places(self) -> impl Iterator<Item = usize> {
        let model = self.model;
        let places = (usize::from(self.has_receiver())..).zip(self.arguments());
        places
            .filter(|(_, ty)| model.std_type_name(model.pointee(ty)) != Some("Context"))
            .map(|(at, _)| at)
    }

    /// Whether an argument may bring code of the caller's: a closure, an implementor of some trait,
    /// or format arguments.
    pub(super) fn takes_code(self) -> bool {
        let is_code = |part: &Ty| {
            matches!(
                part.head,
                Head::Dyn | Head::Impl | Head::MethodParameter(..) | Head::Fn { .. }
            ) || self.model.std_type_name(part) == Some("Arguments")
        };
        self.arguments().any(|ty| ty.any(&is_code))
    }

    /// Whether what it gives on success is a mere value, through which nothing can be reached.
    pub(super) fn gives_plain_data(self) -> bool {
        let (model, solver) = (self.model, self.solver());
        let Some(output) = &self.generics().output else { return false };
        let output = model.future_output(model.pointee(output)).unwrap_or(output);
        let (mut pending, mut seen) = (vec![output.clone()], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            if seen.len() > MAX_TYPES {
                return false;
            }
            match ty.head {
                _ if !seen.insert(ty.clone()) => {}
                Head::Adt(id) if !model.crates.is_std(id.krate) => {
                    if model.item(id).header().is_err() {
                        return false;
                    }
                    pending.extend(solver.fields(&ty).into_iter().map(|(_, _, field)| field));
                }
                _ => match plain_parts(model, &ty) {
                    Some(count) => pending.extend(ty.type_args().take(count).cloned()),
                    None => return false,
                },
            }
        }
        true
    }

    fn arguments(self) -> impl Iterator<Item = &'m Ty> {
        self.generics().inputs.iter().skip(usize::from(self.has_receiver()))
    }
}

/// How many of its arguments a type is made of, if it is plain when those are.
fn plain_parts(model: &Model<'_>, ty: &Ty) -> Option<usize> {
    match (ty.head, model.std_type_name(ty)) {
        (Head::Array, _) | (_, Some("Result")) => Some(1),
        (Head::Primitive(_) | Head::Never | Head::Tuple | Head::Slice, _)
        | (Head::Reference { is_mut: false }, _) => Some(usize::MAX),
        (_, Some(name)) => PLAIN_TYPES.split(' ').any(|it| it == name).then_some(usize::MAX),
        _ => None,
    }
}
