//! Lets each delayed assignment keep the value that it started with.
//!
//! For `late <= #60 a`, Verilator stores the value of `a` and starts a coroutine that assigns it after
//! the delay. Some releases store it in one member of the model, where a second run of the statement
//! overwrites it. The coroutine is therefore given a copy of its own. A probe shows whether that worked.

/// Begins the name of a member that holds a value or an index for a delayed assignment.
const STORED: &str = "__Vintra";
const MODEL: [&str; 2] = ["vlSelfRef.", "vlSelf->"];

pub(super) fn copy_into_coroutines(code: &str) -> String {
    let mut mended = String::new();
    // Each function ends with a brace in the first column.
    for function in code.split_inclusive("\n}\n") {
        mended += &mend(function).unwrap_or_else(|| function.to_owned());
    }
    mended
}

/// `None` unless the function's first statement waits for a delay, and no other statement waits.
fn mend(function: &str) -> Option<String> {
    let (head, body) = function.split_once("    // Body\n")?;
    let is_forked = head
        .lines()
        .rev()
        .find(|line| line.starts_with("Vl"))?
        .contains("__Vfork_");
    if !is_forked
        || !body.trim_start().starts_with("co_await")
        || body.matches("co_await").count() > 1
    {
        return None;
    }
    let mut members: Vec<&str> = stored_members(body).collect();
    // The longest comes first, so that no name is replaced within another.
    members.sort_by_key(|member| (std::cmp::Reverse(member.len()), *member));
    members.dedup();
    let mut copies = String::new();
    let mut body = body.to_owned();
    for (number, member) in members.iter().enumerate() {
        let copy = format!("lcd_held_{number}");
        copies += &format!("    const auto {copy} = {member};\n");
        body = body.replace(member, &copy);
    }
    Some(format!("{head}{copies}{body}"))
}

/// Each use of such a member, as in `vlSelfRef.__Vintraval_h12__0`.
fn stored_members(body: &str) -> impl Iterator<Item = &str> {
    let starts = MODEL
        .into_iter()
        .flat_map(|model| body.match_indices(model));
    starts.filter_map(|(start, model)| {
        let name = &body[start + model.len()..];
        let length = name.find(|c: char| !c.is_ascii_alphanumeric() && c != '_')?;
        name[..length]
            .contains(STORED)
            .then(|| &body[start..start + model.len() + length])
    })
}

#[cfg(test)]
mod tests {
    use super::copy_into_coroutines;

    #[test]
    fn only_a_forked_delay_gets_copies() {
        let process = "VlCoroutine V___Vtiming__0(V* vlSelf) {\n    // Body\n    \
            co_await edge;\n    vlSelfRef.__Vintraval_h1__0 = vlSelfRef.a;\n}\n";
        let fork = "VlCoroutine V___Vtiming__0____Vfork_1__0(V* vlSelf) {\n    // Body\n    \
            co_await delay;\n    vlSelfRef.q = vlSelfRef.__Vintraval_h1__0;\n}\n";
        let mended = "VlCoroutine V___Vtiming__0____Vfork_1__0(V* vlSelf) {\n    \
            const auto lcd_held_0 = vlSelfRef.__Vintraval_h1__0;\n    \
            co_await delay;\n    vlSelfRef.q = lcd_held_0;\n}\n";
        assert_eq!(
            copy_into_coroutines(&[process, fork].concat()),
            [process, mended].concat()
        );
    }
}
