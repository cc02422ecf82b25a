#lang plai/gc2/mutator
;; Grows AVL trees without mutation. Each insertion copies one path, so most nodes die young;
;; a whole tree dies when its round ends, after it has outlived several collections.
(allocator-setup "collector.rkt" 16384)

;; A tree is empty, or ((key . height) . (left . right)).
(define (key tree) (first (first tree)))
(define (left tree) (first (rest tree)))
(define (right tree) (rest (rest tree)))
(define (height tree) (if (empty? tree) 0 (rest (first tree))))

(define (node k l r)
  (let ([taller (if (> (height l) (height r)) l r)])
    (cons (cons k (add1 (height taller)))
          (cons l r))))

(define (tilt tree) (- (height (left tree)) (height (right tree))))

(define (rotate-right tree)
  (let ([l (left tree)])
    (node (key l) (left l) (node (key tree) (right l) (right tree)))))

(define (rotate-left tree)
  (let ([r (right tree)])
    (node (key r) (node (key tree) (left tree) (left r)) (right r))))

(define (balance k l r)
  (case (- (height l) (height r))
    [(2) (rotate-right (node k (if (< (tilt l) 0) (rotate-left l) l) r))]
    [(-2) (rotate-left (node k l (if (> (tilt r) 0) (rotate-right r) r)))]
    [else (node k l r)]))

(define (insert k tree)
  (cond
    [(empty? tree) (node k empty empty)]
    [(< k (key tree)) (balance (key tree) (insert k (left tree)) (right tree))]
    [(> k (key tree)) (balance (key tree) (left tree) (insert k (right tree)))]
    [else tree]))

(define (total tree)
  (if (empty? tree)
      0
      (+ (key tree) (total (left tree)) (total (right tree)))))

(define (balanced? tree)
  (or (empty? tree)
      (and (<= -1 (tilt tree) 1) (balanced? (left tree)) (balanced? (right tree)))))

;; The size is prime, so any stride visits every key from 0 to 100 once.
(define size 101)
(define (wrap k) (if (< k size) k (- k size)))

(define (grow tree k stride remaining)
  (if (zero? remaining)
      tree
      (grow (insert k tree) (wrap (+ k stride)) stride (sub1 remaining))))

(define (sound? tree) (and (balanced? tree) (= (total tree) 5050)))

(define kept (grow empty 0 1 size))

(define (rounds stride)
  (cond
    [(> stride 60) (if (sound? kept) 'passed 'failed)]
    [(sound? (grow empty 0 stride size)) (rounds (+ stride 7))]
    [else 'failed]))

(rounds 3)
