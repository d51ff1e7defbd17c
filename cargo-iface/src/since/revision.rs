//! From what the user wrote to one tree.

use iface_core::Error;

use crate::git::Repository;

pub(super) struct Revision<'a> {
    /// As the user wrote it.
    pub(super) name: &'a str,
    /// The id of its tree.
    pub(super) tree: String,
}

impl<'a> Revision<'a> {
    /// `name` is one commit, or `A...B` for the merge base of two, where either may be left out for
    /// `HEAD`.
    pub(super) fn resolve(repository: &Repository, name: &'a str) -> Result<Revision<'a>, Error> {
        // In `:/text`, all the rest is the text to search for.
        let commit = match name.split_once("...") {
            _ if name.starts_with(":/") => commit(repository, name)?,
            Some((left, right)) => merge_base(repository, left, right)?,
            None => name.to_owned(),
        };
        let tree = object(repository, &format!("{commit}^{{commit}}^{{tree}}"));
        Ok(Revision { name, tree: tree.ok_or_else(|| unknown(repository, name))? })
    }
}

fn merge_base(repository: &Repository, left: &str, right: &str) -> Result<String, Error> {
    let [left, right] = [left, right].map(|name| if name.is_empty() { "HEAD" } else { name });
    repository.ask(&["merge-base", "--end-of-options", left, right]).ok_or_else(|| {
        let unrelated = || {
            let error =
                Error::new(format!("`{left}` and `{right}` have no merge base in this clone"));
            error.with_help(match is_shallow(repository) {
                true => "the clone is shallow: run `git fetch --unshallow`".to_owned(),
                false => format!("compare with the commit itself: `--since {left}`"),
            })
        };
        commit(repository, left).and(commit(repository, right)).err().unwrap_or_else(unrelated)
    })
}

fn commit(repository: &Repository, name: &str) -> Result<String, Error> {
    object(repository, name).ok_or_else(|| unknown(repository, name))
}

/// Git also accepts `^main`, and answers with the caret.
fn object(repository: &Repository, name: &str) -> Option<String> {
    let id = repository.ask(&["rev-parse", "--verify", "--quiet", "--end-of-options", name])?;
    id.bytes().all(|digit| digit.is_ascii_hexdigit()).then_some(id)
}

fn unknown(repository: &Repository, name: &str) -> Error {
    let branch = name.strip_prefix("origin/").unwrap_or(name);
    let is_branch = !branch.starts_with('-')
        && !branch.bytes().all(|digit| digit.is_ascii_hexdigit())
        && repository.ask(&["check-ref-format", &format!("refs/heads/{branch}")]).is_some();
    let deepen = if is_shallow(repository) { " --unshallow" } else { "" };
    let help = if let Some((left, _)) = name.split_once("..").filter(|_| !name.contains("...")) {
        format!("name one commit, or a merge base such as `{left}...`")
    } else if object(repository, "HEAD").is_none() {
        "the repository has no commit yet: run `git commit`".to_owned()
    } else if is_branch && object(repository, &format!("origin/{name}")).is_some() {
        format!("the remote has such a branch: write `origin/{name}`")
    } else if is_branch {
        // A clone of one branch fetches no other unless it is told where to put it.
        let target = if branch == name { "heads" } else { "remotes/origin" };
        let fetch = format!("git fetch{deepen} origin {branch}:refs/{target}/{branch}");
        format!("if it is a branch of the remote, run `{fetch}`")
    } else if !deepen.is_empty() {
        "the clone is shallow: run `git fetch --unshallow`".to_owned()
    } else {
        "`git log --oneline` lists the commits, and `git fetch` brings the remote's".to_owned()
    };
    Error::new(format!("`{name}` is not a commit of this repository")).with_help(help)
}

fn is_shallow(repository: &Repository) -> bool {
    repository.ask(&["rev-parse", "--is-shallow-repository"]).is_some_and(|answer| answer == "true")
}
