#lang plai/gc2/mutator
;; A forgiving HTML parser: elements, attributes, text and comments. An end tag closes all that is open inside it.
(allocator-setup "collector.rkt" 1024)
(provide parse-html (struct-out element))

;; A child is an element or a string; an attribute is (name . value).
(define-struct element (name attributes children) #:transparent)

(define (read-until port stop?)
  (define out (open-output-string))
  (define (copy)
    (let ([char (peek-char port)])
      (unless (or (eof-object? char) (stop? char))
        (write-char (read-char port) out)
        (copy))))
  (copy)
  (get-output-string out))

(define (is char) (λ (other) (equal? char other)))
(define (accept! port char) (and (equal? (peek-char port) char) (read-char port)))
(define (skip-spaces! port) (read-until port (λ (char) (not (char-whitespace? char)))))

(define (read-through port char)
  (let ([text (read-until port (is char))])
    (read-char port)
    text))

(define (read-name port)
  (define (ends-name? char) (or (char-whitespace? char) (member char '(#\= #\> #\/))))
  (string->symbol (string-downcase (read-until port ends-name?))))

(define (read-value port)
  (cond
    [(not (accept! port #\=)) ""]
    [(accept! port #\") (read-through port #\")]
    [(accept! port #\') (read-through port #\')]
    [else (read-until port (λ (char) (or (char-whitespace? char) (char=? char #\>))))]))

(define (read-attributes port)
  (skip-spaces! port)
  (cond
    [(or (eof-object? (peek-char port)) (accept! port #\>)) empty]
    [(accept! port #\/) (read-attributes port)]
    [else (let* ([name (read-name port)]
                 [value (read-value port)])
            (cons (cons name value) (read-attributes port)))]))

(define (skip-comment! port)
  (unless (or (string-suffix? (read-through port #\>) "--") (eof-object? (peek-char port)))
    (skip-comment! port)))

(define (childless? name)
  (case name
    [(br hr img input link meta) #t]
    [else #f]))

;; Gives the nodes up to an end tag of one of the open elements, and that tag's name, or #f at the end of the input.
(define (read-nodes port open nodes)
  (cond
    [(eof-object? (peek-char port)) (values (reverse nodes) #f)]
    [(not (accept! port #\<)) (read-nodes port open (cons (read-until port (is #\<)) nodes))]
    [(accept! port #\!)
     (if (accept! port #\-) (skip-comment! port) (read-through port #\>))
     (read-nodes port open nodes)]
    [(accept! port #\/)
     (let ([name (read-name port)])
       (read-through port #\>)
       (if (member name open) (values (reverse nodes) name) (read-nodes port open nodes)))]
    [else (read-element port open nodes)]))

(define (read-element port open nodes)
  (define name (read-name port))
  (define attributes (read-attributes port))
  (define-values (children closed)
    (if (childless? name) (values empty name) (read-nodes port (cons name open) empty)))
  (define siblings (cons (make-element name attributes children) nodes))
  (if (equal? closed name)
      (read-nodes port open siblings)
      (values (reverse siblings) closed)))

(define (parse-html port)
  (let-values ([(nodes closed) (read-nodes port empty empty)])
    nodes))
