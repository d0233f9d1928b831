//! The symbols that LaTeX output knows with no declaration. All are in `amsmath` and `amssymb`.

use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

/// Each character is followed by its command.
const OPERANDS: &str = r"α \alpha β \beta γ \gamma δ \delta ε \epsilon ζ \zeta η \eta θ \theta ι \iota
    κ \kappa λ \lambda μ \mu ν \nu ξ \xi π \pi ρ \rho σ \sigma τ \tau υ \upsilon φ \varphi χ \chi ψ \psi
    ω \omega ϵ \epsilon ϕ \phi ϑ \vartheta ϱ \varrho ς \varsigma
    Γ \Gamma Δ \Delta Θ \Theta Λ \Lambda Ξ \Xi Π \Pi Σ \Sigma Υ \Upsilon Φ \Phi Ψ \Psi Ω \Omega
    ∀ \forall ∃ \exists ∄ \nexists ∅ \emptyset ∞ \infty ¬ \lnot ⊥ \bot ⊤ \top □ \Box ◻ \Box ■ \blacksquare
    ◇ \Diamond ◊ \lozenge ◆ \blacklozenge ○ \bigcirc ◯ \bigcirc △ \triangle ∂ \partial ∇ \nabla ℓ \ell ℵ \aleph
    ℘ \wp ♭ \flat ♮ \natural ♯ \sharp ✓ \checkmark ✗ \boldsymbol{\times} ␣ \Blank
    ∑ \sum ∏ \prod ∐ \coprod ⋀ \bigwedge ⋁ \bigvee ⋂ \bigcap ⋃ \bigcup ⨁ \bigoplus ⨂ \bigotimes √ \surd
    ⟨ \langle ⟩ \rangle ⟦ [\![ ⟧ ]\!] ⟪ \langle\!\langle ⟫ \rangle\!\rangle ⌊ \lfloor ⌋ \rfloor ⌈ \lceil ⌉ \rceil
    ⌜ \ulcorner ⌝ \urcorner ‖ \| … \ldots ⋯ \cdots ⋮ \vdots ′ {}' ″ {}'' ⁺ {}^{+} ⁻ {}^{-} ⁿ {}^{n}
    ⁰ {}^{0} ¹ {}^{1} ² {}^{2} ³ {}^{3} ᵢ {}_{i} ⱼ {}_{j} ₖ {}_{k} ₘ {}_{m} ₙ {}_{n} § \S
    ℂ \mathbb{C} ℍ \mathbb{H} ℕ \mathbb{N} ℙ \mathbb{P} ℚ \mathbb{Q} ℝ \mathbb{R} ℤ \mathbb{Z}
    ℬ \mathcal{B} ℰ \mathcal{E} ℱ \mathcal{F} ℋ \mathcal{H} ℐ \mathcal{I} ℒ \mathcal{L} ℳ \mathcal{M} ℛ \mathcal{R}
    𝟘 \mathbf{0} 𝟙 \mathbf{1} 𝟚 \mathbf{2}
    \ \backslash { \{ } \} # \# $ \$ % \% _ \_";

/// Relations and binary operators, around which TeX puts space of its own.
const OPERATORS: &str = r"∈ \in ∉ \notin ∋ \ni ∧ \land ∨ \lor ⊢ \vdash ⊣ \dashv ⊨ \models ⊩ \Vdash ⊬ \nvdash
    ⊭ \nvDash → \to ← \leftarrow ↔ \leftrightarrow ⇒ \Rightarrow ⇐ \Leftarrow ⇔ \Leftrightarrow ⇓ \Downarrow
    ⇑ \Uparrow ↦ \mapsto ⟼ \longmapsto ⟶ \longrightarrow ⟵ \longleftarrow ⟷ \longleftrightarrow
    ⟹ \Longrightarrow ⟸ \Longleftarrow ⟺ \Longleftrightarrow ↓ \downarrow ↑ \uparrow ⇝ \leadsto ↝ \leadsto
    ↪ \hookrightarrow ↠ \twoheadrightarrow ↣ \rightarrowtail ⇀ \rightharpoonup ↛ \nrightarrow ⇉ \rightrightarrows
    ⇛ \Rrightarrow ⊸ \multimap ⊂ \subset ⊃ \supset ⊆ \subseteq ⊇ \supseteq ⊈ \nsubseteq ⊊ \subsetneq
    ⊏ \sqsubset ⊐ \sqsupset ⊑ \sqsubseteq ⊒ \sqsupseteq ∪ \cup ∩ \cap ⊔ \sqcup ⊓ \sqcap ⊎ \uplus ∖ \setminus
    ≤ \leq ≥ \geq ⩽ \leqslant ⩾ \geqslant ≪ \ll ≫ \gg ≺ \prec ≻ \succ ⪯ \preceq ⪰ \succeq ≼ \preccurlyeq
    ≠ \neq ≡ \equiv ≢ \not\equiv ≈ \approx ≃ \simeq ≅ \cong ∼ \sim ~ \sim ≐ \doteq ≜ \triangleq ≔ \mathrel{:=}
    ∷ \mathrel{::} ⦂ \mathrel{\mathbf{:}} ∝ \propto × \times ÷ \div ± \pm · \cdot ⋅ \cdot ∘ \circ • \bullet ∙ \bullet
    ∗ \ast ⋆ \star ★ \bigstar ⋄ \diamond † \dagger ⊗ \otimes ⊕ \oplus ⊖ \ominus ⊙ \odot ⊘ \oslash ⊞ \boxplus
    ⊠ \boxtimes ⅋ \mathbin{\rotatebox[origin=c]{180}{\ensuremath{\&}}} ⋈ \bowtie ⋉ \ltimes ⋊ \rtimes ∣ \mid ∥ \parallel
    ▷ \triangleright ◁ \triangleleft ⊲ \lhd ⊳ \rhd ⊴ \unlhd ⊵ \unrhd ▶ \blacktriangleright − - & \mathbin{\&}";

fn pairs(table: &'static str) -> impl Iterator<Item = (char, String)> {
    let mut words = table.split_whitespace();
    std::iter::from_fn(move || Some((words.next()?.chars().next()?, words.next()?.to_owned())))
}

pub(super) fn symbol(c: char) -> Option<&'static str> {
    static TABLE: LazyLock<FxHashMap<char, String>> = LazyLock::new(|| {
        let alphabet = |first: char, font: &'static str| {
            (first..)
                .zip('A'..='Z')
                .map(move |(c, letter)| (c, format!(r"\{font}{{{letter}}}")))
        };
        let lowered = ('₀'..='₉')
            .zip(0..)
            .map(|(c, digit)| (c, format!("{{}}_{{{digit}}}")));
        let alphabets = [
            ('𝔸', "mathbb"),
            ('𝒜', "mathcal"),
            ('𝓐', "mathcal"),
            ('𝔄', "mathfrak"),
            ('𝐀', "mathbf"),
        ];
        let letters = alphabets
            .into_iter()
            .flat_map(|(first, font)| alphabet(first, font));
        (pairs(OPERANDS)
            .chain(pairs(OPERATORS))
            .chain(letters)
            .chain(lowered))
        .collect()
    });
    TABLE.get(&c).map(String::as_str)
}

/// Whether TeX puts space around `command`, which may have a subscript.
pub(super) fn is_operator(command: &str) -> bool {
    static COMMANDS: LazyLock<FxHashSet<String>> =
        LazyLock::new(|| pairs(OPERATORS).map(|it| it.1).collect());
    let head = command.split(['_', '^']).next().unwrap_or(command);
    ["=", "<", ">", "+", "-", ":", r"\mid"].contains(&head)
        || [r"\mathrel", r"\mathbin"]
            .iter()
            .any(|it| head.starts_with(it))
        || COMMANDS.contains(head)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_are_in_step_to_their_ends() {
        for table in [OPERANDS, OPERATORS] {
            let mut keys = table.split_whitespace().step_by(2);
            assert!(keys.all(|key| key.chars().count() == 1));
        }
        assert_eq!(symbol('𝔹'), Some(r"\mathbb{B}"));
        assert_eq!(symbol('⊸'), Some(r"\multimap"));
    }
}
