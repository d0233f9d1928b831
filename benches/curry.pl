% Curry-style typing with the occurs check and a proof term, as benches/curry.rules has it.
% Usage: swipl -O curry.pl FILE, where FILE holds one term.
:- set_prolog_flag(occurs_check, true).
:- initialization(main, main).

declared(X, T, bind(_, X, T), here).
declared(X, T, bind(G, Y, _), there(P)) :- X \== Y, declared(X, T, G, P).

typed(G, var(X), T, var(P)) :- declared(X, T, G, P).
typed(G, lam(X, E), arrow(S, T), abs(P)) :- typed(bind(G, X, S), E, T, P).
typed(G, app(E1, E2), T, app(P1, P2)) :- typed(G, E1, arrow(S, T), P1), typed(G, E2, S, P2).

main([File]) :-
    read_file_to_terms(File, [Term], []),
    typed(empty, Term, Type, _),
    print(Type), nl.
