/** A small valid file of each format, written from its description. */
import fs from 'node:fs';
import path from 'node:path';

export const GCTRACE = fs.readFileSync(path.resolve(__dirname, '../../fixtures/traces/version-1.gctrace'), 'utf8');

export const GARCOSIM = `% two threads and a static
a T1 O1 S40 N2 C7
+ T1 O1
+ T2 O1
a  N0 S24 O2 T2 C8
w T1 P1 #1 O2 F0 S8 V0
- T1 O1
a T1 O3 S9 S16 N0 C8
c T1 C7 F16 O3
r T1 O2 F8 S8 V0
s T1 C7 I2 S4
x L1
a T1 O4 S100 N0 C7
c T1 C7 F16 O4
`;

/** Version 2. Two blocks of 0x20 from `make`, inlined in `main`, through `operator new`; the older one is freed. */
export const HEAPTRACK = `v 10100 2
X ./app --fast
s /usr/lib/libstdc++.so.6
s operator new(unsigned long)
s ./app
s make
s /build/app/lib/make.h
s main
s /build/app/src/main.cpp
i 401100 3 4 5 9 6 7 1e
i 7f0000000100 1 2
t 1 0
t 2 1
a 20 2
+ 0
a 1000 1
+ 1
+ 0
- 0
c 5
`;

export const HEAPTRACK_RAW = `v 10100 2
x ./app
X ./app --fast
m -
m x 400000 0 2000
t 401100 0
t 7f0000000100 1
+ 20 2 b400007000001000
+ 1000 1 b400007000002000
+ 20 2 b400007000001001
- b400007000001000
c 5
`;

export const MTRACE = `= Start
@ ./my app:[0x1200] + 0x5000 0x10
@ /lib/libc.so.6:(strdup+1a)[0x9d000] + 0x6000 0
@ [0x401000] + (nil) 0x7fffffffffff
+ 0x7000 0x8
@ ./my app:[0x1300] < 0x5000
@ ./my app:[0x1300] > 0x5000 0x20
@ ./my app:[0x1300] ! 0x5000 0x7fffffffffff
@ ./my app:[0x1400] - 0x7000
= End
`;

export const VALGRIND = `==7== Memcheck, a memory error detector
--7-- calloc(4,8) = 0x4A00
--7-- realloc(0x0,8)malloc(8) = 0x4B00
--7-- realloc(0x4B00,16) = 0x4C00
--7-- _ZnwmSt11align_val_t(size 64, al 128) = 0x4D00
--7-- memalign(al 64, size 256) = 0x4E00
Name? --00:00:00:01.250 7-- _Znam(3) = 0x4F00
--7-- _ZdaPv(0x4F00)
--7-- realloc(0x4A00,0)free(0x4A00)
--7--  = 0
--7-- realloc(0x4C00,99999999999999) = 0x0
--7-- malloc_usable_size(0x4C00) = 16
--7-- free(0x0)
==7== HEAP SUMMARY:
`;
