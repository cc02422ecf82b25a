#lang plai/gc2/mutator
;; Counts the characters of a text in a hash table. The table grows old while each new count is young,
;; so nearly every store makes an old object point to a young one.
(allocator-setup "collector.rkt" 4096)
(require "lib/hash-table.rkt")

(define text
  "A collector never learns what a program will need. It only sees what the program can still reach, \
and keeps all of that. Most objects are dropped just after they are made, so a quick look at the youngest \
frees plenty; the few that survive (a table, say, or a lazy queue) are moved away and examined rarely.")

(define counts (new-table))

(define (tally! port)
  (let ([char (read-char port)])
    (unless (eof-object? char)
      (table-set! counts char (add1 (table-ref counts char 0)))
      (tally! port))))

(define (read-text times)
  (when (> times 0)
    (tally! (open-input-string text))
    (read-text (sub1 times))))

(read-text 20)

(printf "~a different characters; e occurs ~a times\n" (table-count counts) (table-ref counts #\e 0))

(if (= (table-fold counts (λ (char count sum) (+ count sum)) 0)
       (* 20 (string-length text)))
    'passed
    'failed)
