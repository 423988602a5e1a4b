//! The manual, from the files in `docs`. Start with [`macros`], [`embedding`] or [`language`].

// The pages are plain Markdown, in which brackets are no links to items.
#![allow(rustdoc::broken_intra_doc_links, rustdoc::invalid_html_tags)]

/// A module for each page. The snippets of those in `tested` run as doctests.
macro_rules! pages {
    (tested { $($(#[$needs:meta])? $name:ident $path:tt)* } shown { $($other:ident $other_path:tt)* }) => {
        $(
            $(#[$needs])?
            #[cfg_attr(doctest, doc = include_str!(concat!("../", $path)))]
            #[cfg_attr(not(doctest), doc = expr_macros::manual_page!($path))]
            pub mod $name {}
        )*
        $(
            #[cfg(not(doctest))]
            #[doc = expr_macros::manual_page!($other_path)]
            pub mod $other {}
        )*
    };
}

pages! {
    tested {
        #[cfg(any(not(doctest), feature = "ndarray"))]
        arrays "docs/arrays.md"
        batch "docs/batch.md"
        calculus "docs/calculus.md"
        #[cfg(any(not(doctest), feature = "complex"))]
        complex "docs/complex.md"
        dialects "docs/dialects.md"
        embedding "docs/embedding.md"
        language "docs/language.md"
        macro_columns "docs/macro-columns.md"
        #[cfg(any(not(doctest), all(feature = "num-traits", feature = "simba")))]
        macro_types "docs/macro-types.md"
        macros "docs/macros.md"
        maths "docs/maths.md"
        mistakes "docs/mistakes.md"
        models "docs/models.md"
        #[cfg(doctest)]
        readme "README.md"
        printing "docs/printing.md"
        safety "docs/safety.md"
    }
    shown {
        architecture "docs/architecture.md"
        command "docs/command.md"
        datafusion "docs/datafusion.md"
        functions "docs/functions.md"
        performance "docs/performance.md"
        platforms "docs/platforms.md"
    }
}
