; The RP04, RP05 and RP06 bootstrap. Start it with the drive's number in R0.
;
; It acknowledges the pack, reads blocks 0 and 1 to address 0 and jumps there, with
; the drive still in R0 and the address of RPCS1 in R1. If the read fails it halts
; with RPCS1 in R2; continue, and it tries again.

RPCS1 = 176700
RPWC = 2                        ; offsets from RPCS1
RPCS2 = 10
RPOF = 32
CLEAR = 40                      ; in RPCS2: clear the controller, its bus address and every drive
PRESET = 21                     ; the functions, with GO. This one also clears the disk address
READ = 71
FMT22 = 10000
TRE = 40000
WORDS = 1000

        . = 173400
start:  mov     #2*WORDS+100, sp
        mov     #RPCS1, r1
        mov     #CLEAR, RPCS2(r1)
        mov     r0, RPCS2(r1)
        mov     #PRESET, (r1)
        mov     #FMT22, RPOF(r1)
        mov     #-WORDS, RPWC(r1)
        mov     #READ, (r1)
1$:     tstb    (r1)
        bpl     1$
        mov     (r1), r2
        bit     #TRE, r2
        bne     failed
        clr     pc

failed: halt
        br      start

        .end    start
