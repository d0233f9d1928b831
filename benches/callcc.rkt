#lang racket
;; The rules of rules/systems/callcc that a countdown uses, in PLT Redex.
;; Usage: racket callcc.rkt N, which takes 4N + 4 steps.
(require redex/reduction-semantics)

(define-language L
  (e ::= x n (λ x e) (if0 e e e) (- e e) (e e))
  (v ::= n (λ x e))
  (n ::= integer)
  (x ::= variable-not-otherwise-mentioned)
  (E ::= hole (E e) (v E) (- E e) (- v E) (if0 E e e))
  #:binding-forms (λ x e #:refers-to x))

(define step
  (reduction-relation L
    (--> (in-hole E ((λ x e) v)) (in-hole E (substitute e x v)))
    (--> (in-hole E (- n_1 n_2)) (in-hole E ,(- (term n_1) (term n_2))))
    (--> (in-hole E (if0 0 e_1 e_2)) (in-hole E e_1))
    (--> (in-hole E (if0 n e_1 e_2)) (in-hole E e_2) (side-condition (not (zero? (term n)))))))

(define count (string->number (vector-ref (current-command-line-arguments) 0)))

(let run ([state (term (((λ f (f f)) (λ f (λ i (if0 i 0 ((f f) (- i 1)))))) ,count))])
  (match (apply-reduction-relation step state)
    ['() (displayln state)]
    [(cons next _) (run next)]))
