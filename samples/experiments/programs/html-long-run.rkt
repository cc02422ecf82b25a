#lang plai/gc2/mutator
;; A long run in the thesis's proportions: a small page, parsed 80 times in a heap of 10,240 words.
(allocator-setup "collector.rkt" 10240)
(require "../../mutators/lib/html.rkt")

(define page "<html><head><meta name=robots content=\"none\"><title>Heaps</title></head><body></body></html>")

(define (parse-again times)
  (when (> times 0)
    (parse-html (open-input-string page))
    (parse-again (sub1 times))))

(parse-again 80)
