; The paper-tape bootstrap. It loads a tape in absolute-loader format and starts it.
;
; A block is 1, 0, its length, its address, its data and a checksum. A block with no
; data is the last, and its address is where to start. The loader uses no memory, so
; a tape may load anywhere. It halts with the reason in R0; continue, and it reads on
; to the next block, of this tape or another.
;
; A tape whose leader is 351 is in DEC's bootstrap format, as the Absolute Loader's is.
; Such a tape takes control by overwriting the loop that reads it, so that loop is
; copied to where the tape expects it, at the top of memory.

PRS = 177550
PRB = 2                         ; offset from PRS
MARK = 1                        ; begins a block
HEADER = 6                      ; bytes, counted in the block's length
LEADER = 351
TIMEOUT = 4                     ; the vector
BANK = 20000                    ; 4K words

NOSTART = 0                     ; the reasons for a halt: loaded, but the start address is odd
BADSUM = 1                      ; a block's checksum is wrong
NOTAPE = 2                      ; the tape has run out

        . = 166000
start:  mov     #PRS, r1
1$:     mov     pc, r5
        br      read
        tstb    PRB(r1)
        beq     1$
        cmpb    PRB(r1), #LEADER
        beq     oldtape
        br      found

block:  mov     pc, r5
        br      read
found:  cmpb    PRB(r1), #MARK
        bne     block
        mov     #MARK, r0
        mov     pc, r5
        br      read
        mov     pc, r5
        br      read
        mov     pc, r5
        br      read
        mov     r3, r2          ; the length
        mov     pc, r5
        br      read
        mov     pc, r5
        br      read
        mov     r3, r4          ; the address
        sub     #HEADER, r2
        beq     last

data:   mov     pc, r5
        br      read
        movb    PRB(r1), (r4)+
        sob     r2, data
        mov     pc, r5
        br      read
        tstb    r0
        beq     block
wrong:  mov     #BADSUM, r0
        br      stop

last:   mov     pc, r5
        br      read
        tstb    r0
        bne     wrong
        mov     #NOSTART, r0
        bit     #1, r4
        bne     stop
        jmp     (r4)

; Reads a byte, adds it to R0, and shifts it into R3 from the top, so that two calls
; leave a word there. R5 holds the address of the branch that called it.
read:   inc     (r1)
1$:     bit     #100200, (r1)
        beq     1$
        bmi     ranout
        clrb    r3
        bisb    PRB(r1), r3
        add     r3, r0
        swab    r3
        jmp     2(r5)

ranout: mov     #NOTAPE, r0
stop:   halt
        br      block

; Tries each bank from the top down, and copies the loop to the end of the first that
; answers. The loop stores into the last 400 bytes of that bank.
oldtape: mov    #160000+BANK, r3
        mov     #1$, @#TIMEOUT
        clr     @#TIMEOUT+2
1$:     mov     #1000, sp
        sub     #BANK, r3
        mov     r3, r4
        mov     r1, -(r4)       ; at "device"
        clr     @#TIMEOUT
        mov     #device, r2
2$:     mov     -(r2), -(r4)
        cmp     r2, #loop
        bne     2$
        sub     #400, r3
        mov     r3, store+4-loop(r4)
        jmp     (r4)

; The format fixes every word of this. While the leader lasts, it is stored over the
; offset, which keeps that at 352. The first other byte sets it for the data.
loop:   mov     device, r1
offset: mov     #LEADER+1, r2
        inc     (r1)
1$:     tstb    (r1)
        bpl     1$
store:  movb    PRB(r1), 0(r2)
        inc     offset+2
        br      offset
device:

        .end    start
