//! Small helpers over token streams.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};

/// Every token but the brackets, in order.
pub fn flatten(stream: TokenStream) -> Vec<TokenTree> {
    let open = |tree| match tree {
        TokenTree::Group(group) => flatten(group.stream()),
        leaf => vec![leaf],
    };
    stream.into_iter().flat_map(open).collect()
}

/// Every identifier, including those in the arguments of macros.
pub fn identifiers(stream: TokenStream) -> Vec<Ident> {
    let ident = |tree| if let TokenTree::Ident(ident) = tree { Some(ident) } else { None };
    flatten(stream).into_iter().filter_map(ident).collect()
}

/// Every word that may name a variable, even one in a format string.
pub fn names_in(stream: TokenStream) -> Vec<String> {
    let text = stream.to_string();
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
    words.flat_map(|word| [word.to_owned(), format!("r#{word}")]).collect()
}

/// The arguments of a macro, if they are expressions, as those of `assert!` and `vec!` are.
pub fn arguments(call: &syn::Macro) -> Option<Vec<syn::Expr>> {
    let parse = |input: syn::parse::ParseStream<'_>| {
        let mut all = Vec::new();
        while !input.is_empty() {
            all.push(input.parse()?);
            if !input.is_empty() && input.parse::<Option<syn::Token![;]>>()?.is_none() {
                input.parse::<syn::Token![,]>()?;
            }
        }
        Ok(all)
    };
    call.parse_body_with(parse).ok()
}

/// Whether `name` is never mentioned except to call it.
pub fn is_only_called(name: &str, stream: TokenStream) -> bool {
    let trees: Vec<_> = stream.into_iter().collect();
    trees.iter().enumerate().all(|(index, tree)| match tree {
        TokenTree::Group(group) => is_only_called(name, group.stream()),
        TokenTree::Ident(ident) if ident == name => {
            matches!(trees.get(index + 1), Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Parenthesis)
        }
        _ => true,
    })
}

/// How many calls, macros and struct literals there are in `expr`, outside closures.
pub fn calls_in(expr: &syn::Expr) -> usize {
    struct CallCount(usize);
    impl syn::visit::Visit<'_> for CallCount {
        fn visit_expr(&mut self, expr: &syn::Expr) {
            use syn::Expr::{Call, Closure, Macro, MethodCall, Struct};
            self.0 += usize::from(matches!(expr, Call(_) | MethodCall(_) | Macro(_) | Struct(_)));
            if !matches!(expr, Closure(_)) {
                syn::visit::visit_expr(self, expr);
            }
        }
    }
    let mut count = CallCount(0);
    syn::visit::Visit::visit_expr(&mut count, expr);
    count.0
}

/// The fields of `name` that the code names, unless it also names the whole or calls its methods.
pub fn only_fields(name: &str, stream: TokenStream) -> Option<Vec<String>> {
    let (trees, mut fields) = (Vec::from_iter(stream), Vec::new());
    for (index, tree) in trees.iter().enumerate() {
        match (tree, &trees[index + 1..]) {
            (TokenTree::Group(group), _) => fields.extend(only_fields(name, group.stream())?),
            (TokenTree::Literal(text), _) if text.to_string().contains(&format!("{{{name}")) => {
                return None;
            }
            (TokenTree::Ident(word), _) if word != name => {}
            (TokenTree::Ident(_), [_, _, TokenTree::Group(list), ..])
                if list.delimiter() == Delimiter::Parenthesis =>
            {
                return None;
            }
            (TokenTree::Ident(_), [TokenTree::Punct(dot), field, ..]) if dot.as_char() == '.' => {
                fields.extend(field.to_string().split('.').next().map(str::to_owned))
            }
            (TokenTree::Ident(_), _) => return None,
            _ => {}
        }
    }
    Some(fields)
}
