; The UDA50 bootstrap. Start it with the drive's number in R0.
;
; It starts the port with rings of one descriptor each, brings the unit online, and reads
; blocks 0 and 1 to address 0. It jumps there with the drive still in R0 and the address of
; UDAIP in R1. If a step fails it halts with UDASA or the command's status in R2; continue,
; and it tries again.

UDAIP = 172150
UDASA = 2                       ; offset from UDAIP
STEP1 = 4000
OWN = 100000
BYTES = 2000

RINGS = BYTES+104               ; the response descriptor, and then the command descriptor
REPLY = RINGS+14                ; each packet has two words of envelope before it
PACKET = REPLY+100
TOP = PACKET+100

UNIT = 4                        ; offsets in a packet
OPCODE = 10
STATUS = 12
COUNT = 14
ONLINE = 11                     ; the opcodes
READ = 41

        . = 165200
start:  mov     #BYTES+100, sp
        mov     #UDAIP, r1
        clr     (r1)
        mov     #STEP1, r3
        mov     #steps, r4
1$:     mov     UDASA(r1), r2
        bmi     failed
        bit     r3, r2
        beq     1$
        mov     (r4)+, UDASA(r1)
        asl     r3
        bpl     1$

        mov     #REPLY-4, r3
2$:     clr     (r3)+
        cmp     r3, #TOP
        blo     2$
        mov     r0, @#PACKET+UNIT
        mov     #ONLINE, r2
        jsr     pc, do
        mov     #BYTES, @#PACKET+COUNT
        mov     #READ, r2
        jsr     pc, do
        clr     (r1)            ; the port must forget these rings
        clr     pc

; Sends the packet with the opcode in R2, and waits for its end message.
do:     mov     r2, @#PACKET+OPCODE
        mov     #60, @#PACKET-4
        mov     #74, @#REPLY-4
        mov     #RINGS, r3
        mov     #REPLY, (r3)+
        mov     #OWN, (r3)+
        mov     #PACKET, (r3)+
        mov     #OWN, (r3)
        tst     (r1)            ; the port now polls its command ring
1$:     mov     UDASA(r1), r2
        bmi     failed
        tst     @#RINGS+2
        bmi     1$
        mov     @#REPLY+STATUS, r2
        bne     failed
        rts     pc

failed: halt
        br      start

; The answers to the four steps: smallest rings and no vector; the rings' address in two parts; GO.
steps:  .word   100000, RINGS, 0, 1

        .end    start
