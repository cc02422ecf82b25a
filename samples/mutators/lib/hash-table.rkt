#lang plai/gc2/mutator
;; A mutable hash table with chained buckets. It doubles when it holds two entries a bucket.
(allocator-setup "collector.rkt" 1024)
(import-primitives modulo)
(provide new-table table-count table-ref table-set! table-fold)

(define-struct table (buckets count) #:mutable)
(define-struct entry (key value next) #:mutable)

(define (new-table) (make-table (make-vector 4 #f) 0))

(define (index-of key buckets)
  (modulo (equal-hash-code key) (vector-length buckets)))

(define (find-entry table key)
  (define (search entry)
    (and entry
         (if (equal? (entry-key entry) key) entry (search (entry-next entry)))))
  (let ([buckets (table-buckets table)])
    (search (vector-ref buckets (index-of key buckets)))))

(define (table-ref table key default)
  (let ([entry (find-entry table key)])
    (if entry (entry-value entry) default)))

(define (table-fold table combine start)
  (define (along entry result)
    (if entry
        (along (entry-next entry) (combine (entry-key entry) (entry-value entry) result))
        result))
  (define (across index result)
    (if (= index (vector-length (table-buckets table)))
        result
        (across (add1 index) (along (vector-ref (table-buckets table) index) result))))
  (across 0 start))

(define (link! key value buckets)
  (let ([index (index-of key buckets)])
    (vector-set! buckets index (make-entry key value (vector-ref buckets index)))
    buckets))

(define (add! table key value)
  (let ([width (vector-length (table-buckets table))])
    (when (= (table-count table) (* 2 width))
      (set-table-buckets! table (table-fold table link! (make-vector (* 2 width) #f))))
    (link! key value (table-buckets table))
    (set-table-count! table (add1 (table-count table)))))

(define (table-set! table key value)
  (let ([entry (find-entry table key)])
    (if entry
        (set-entry-value! entry value)
        (add! table key value))))
