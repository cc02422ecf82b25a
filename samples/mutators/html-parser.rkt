#lang plai/gc2/mutator
;; Parses one page again and again. Characters and string buffers die at once; each tree lives until the next is done.
(allocator-setup "collector.rkt" 8192)
(require "lib/html.rkt")

(define page
  "<!DOCTYPE html>
<html lang=en>
  <head><meta charset=\"utf-8\"><title>Pauses</title></head>
  <body class='report wide'>
    <!-- the longest pause > the median -->
    <h1>Where the time went</h1>
    <ul id=phases><li>roots</li><li>mark <em>and <b>rescan</em></li><li>sweep<br/></li></ul>
    <p>See <a href=\"arenas.html\" hidden>the arenas</a>.</p>
  </body>
</html>")

(define (count-elements nodes)
  (cond
    [(empty? nodes) 0]
    [(element? (first nodes))
     (+ 1 (count-elements (element-children (first nodes))) (count-elements (rest nodes)))]
    [else (count-elements (rest nodes))]))

(define (parse-page) (parse-html (open-input-string page)))

(define (reparse previous times)
  (if (zero? times)
      'passed
      (let ([tree (parse-page)])
        (if (equal? tree previous) (reparse tree (sub1 times)) 'failed))))

(printf "~a elements\n" (count-elements (parse-page)))

(reparse (parse-page) 20)
