// Uses /dev/i2c-1 rightly and wrongly. Prints each call's result, or its error's name.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

#define BUS "/dev/i2c-1"

static int bus;
static unsigned char big[9000];
static union i2c_smbus_data data;

static void show(const char* name, long result) {
  if (result < 0)
    printf("%s: %s\n", name, strerrorname_np(errno));
  else
    printf("%s: %#lx\n", name, result);
  fflush(stdout);
}

static int smbus(int read, int command, int size, void* buffer) {
  return ioctl(bus, I2C_SMBUS, &(struct i2c_smbus_ioctl_data){read, command, size, buffer});
}

static int combined(struct i2c_msg* messages, int count) {
  return ioctl(bus, I2C_RDWR, &(struct i2c_rdwr_ioctl_data){messages, count});
}

static int register_at(int place) { return smbus(1, place, I2C_SMBUS_BYTE_DATA, &data) ? -1 : data.byte; }

static void plain_calls(void) {
  void* volatile nowhere = (void*)8;
  volatile size_t one = 1;
  unsigned char byte = 0;
  show("write before I2C_SLAVE", write(bus, "\3\1", 2));
  show("I2C_SLAVE of 8 bits", ioctl(bus, I2C_SLAVE, 0x80));
  show("I2C_SLAVE", ioctl(bus, I2C_SLAVE, 0x30));
  show("write", write(bus, "\3\x5a", 2));
  show("write of nothing", write(bus, "", 0));
  show("read", write(bus, "\3", 1) == 1 && read(bus, &byte, one) == 1 ? byte : -1);
  show("read of nothing", read(bus, &byte, 0));
  show("long read", read(bus, big, sizeof big));
  show("read to a bad pointer", read(bus, nowhere, 1));
  show("write from a bad pointer", write(bus, nowhere, 1));
  show("writev", writev(bus, (struct iovec[]){{"\4\x11", 2}, {"\5\x22", 2}}, 2));
  show("writev's second transfer", register_at(5));
  show("lseek", lseek(bus, 0, SEEK_CUR));

  unsigned long functions = 0;
  show("I2C_FUNCS",
       ioctl(bus, I2C_FUNCS, &functions) ? -1 : functions == (I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL_ALL));
  show("I2C_FUNCS to NULL", ioctl(bus, I2C_FUNCS, NULL));
  show("I2C_TIMEOUT", ioctl(bus, I2C_TIMEOUT, 10));
  show("huge I2C_RETRIES", ioctl(bus, I2C_RETRIES, 1UL << 31));
  show("unknown ioctl", ioctl(bus, 0x0710, 0));
  show("I2C_SLAVE on a pipe", ioctl(STDOUT_FILENO, I2C_SLAVE, 0x30));
  show("I2C_SLAVE on no file", ioctl(-1, I2C_SLAVE, 0x30));
  show("I2C_SLAVE straight to the kernel", syscall(SYS_ioctl, bus, I2C_SLAVE, 0x30));
  show("I2C_SLAVE of 10 bits", ioctl(bus, I2C_TENBIT, 1) | ioctl(bus, I2C_SLAVE, 0x130));
  show("write to 10 bits", write(bus, "\3", 1));
  show("I2C_SLAVE_FORCE", ioctl(bus, I2C_TENBIT, 0) | ioctl(bus, I2C_SLAVE_FORCE, 0x30));
}

static void combined_calls(void) {
  unsigned char set[] = {0x83, 2, 0x44, 0x55}, got[34] = {0xee, 0xee};
  struct i2c_msg write = {0x30, 0, 4, set}, point = {0x30, 0, 1, set}, read = {0x30, I2C_M_RD, 2, got};
  struct i2c_msg absent = {0x31, 0, 1, set}, many[43] = {0};
  show("I2C_RDWR with a NACK", combined((struct i2c_msg[]){write, read, absent}, 3));
  show("buffer after a NACK", got[0]);
  show("message before a NACK", register_at(4));
  show("I2C_RDWR", combined((struct i2c_msg[]){point, read}, 2));
  show("I2C_RDWR's bytes", got[0] << 8 | got[1]);
  show("no messages", combined(many, 0));
  show("43 messages", combined(many, 43));
  show("8193 bytes", combined(&(struct i2c_msg){0x30, 0, 8193, big}, 1));
  show("NULL buffer", combined(&(struct i2c_msg){0x30, 0, 1, NULL}, 1));
  show("I2C_M_NOSTART", combined(&(struct i2c_msg){0x30, I2C_M_NOSTART, 1, set}, 1));
  got[0] = 1;
  read = (struct i2c_msg){0x30, I2C_M_RD | I2C_M_RECV_LEN, 32, got};
  show("I2C_M_RECV_LEN with no room", combined((struct i2c_msg[]){point, read}, 2));
  read.len = 33;
  show("I2C_M_RECV_LEN", combined((struct i2c_msg[]){point, read}, 2) < 0 ? -1 : *(int*)got);
}

static void smbus_calls(void) {
  show("quick write", smbus(0, 0, I2C_SMBUS_QUICK, NULL));
  show("quick read", smbus(1, 0, I2C_SMBUS_QUICK, NULL));
  show("byte", smbus(0, 4, I2C_SMBUS_BYTE, NULL) | smbus(1, 0, I2C_SMBUS_BYTE, &data) ? -1 : data.byte);
  data.word = 0x1203;
  show("word's low byte", smbus(0, 0x83, I2C_SMBUS_WORD_DATA, &data) ? -1 : register_at(3));
  show("word", smbus(1, 0x84, I2C_SMBUS_WORD_DATA, &data) ? -1 : data.word);
  data.word = 0x3456;
  show("process call", smbus(0, 0x84, I2C_SMBUS_PROC_CALL, &data) ? -1 : data.word);
  memcpy(data.block, "\2\x77\x66", 3);
  show("block write's count", smbus(0, 0x83, I2C_SMBUS_BLOCK_DATA, &data) ? -1 : register_at(3));
  memset(&data, 0xee, sizeof data);
  show("block read", smbus(1, 0x83, I2C_SMBUS_BLOCK_DATA, &data) ? -1 : *(int*)data.block);
  show("block read of 0", smbus(1, 0x01, I2C_SMBUS_BLOCK_DATA, &data));
  show("block read of 119", smbus(1, 0x04, I2C_SMBUS_BLOCK_DATA, &data));
  memcpy(data.block, "\1\x42\0", 4);
  show("block process call", smbus(0, 0x83, I2C_SMBUS_BLOCK_PROC_CALL, &data) ? -1 : *(int*)data.block);
  memcpy(data.block, "\2\x21\x43", 4);
  show("I2C block write", smbus(0, 0x84, I2C_SMBUS_I2C_BLOCK_DATA, &data) ? -1 : register_at(4));
  data.block[0] = 3;
  show("I2C block read", smbus(1, 0x83, I2C_SMBUS_I2C_BLOCK_DATA, &data) ? -1 : *(int*)data.block);
  show("old I2C block read", smbus(1, 0x83, I2C_SMBUS_I2C_BLOCK_BROKEN, &data) ? -1 : data.block[0]);
  data.block[0] = 33;
  show("block of 33", smbus(0, 0x83, I2C_SMBUS_BLOCK_DATA, &data));
  data.block[0] = 0;
  show("I2C block of 0", smbus(1, 0x83, I2C_SMBUS_I2C_BLOCK_DATA, &data));
  show("unknown size", smbus(1, 0, 9, &data));
  show("unknown direction", smbus(2, 0, I2C_SMBUS_BYTE_DATA, &data));
  show("NULL data", smbus(1, 0, I2C_SMBUS_BYTE_DATA, NULL));

  // The chip knows nothing of PEC. It stores a written code in the next register, and gives that one back.
  data.byte = 0x10;
  ioctl(bus, I2C_PEC, 1);
  smbus(0, 0x83, I2C_SMBUS_BYTE_DATA, &data);
  show("read with a wrong PEC", register_at(0x83));
  ioctl(bus, I2C_PEC, 0);
  show("PEC of a write", register_at(4));
  if (write(bus, "\4\x73", 2) == 2) ioctl(bus, I2C_PEC, 1);
  show("read with the right PEC", register_at(0x83));
  ioctl(bus, I2C_PEC, 0);
}

static void files(void) {
  struct stat about;
  show("fstat", fstat(bus, &about) || !S_ISCHR(about.st_mode) ? -1 : about.st_rdev == makedev(89, 1));
  show("stat", stat(BUS, &about) || !S_ISCHR(about.st_mode) ? -1 : about.st_rdev == makedev(89, 1));
  show("access", access(BUS, R_OK | W_OK));
  show("another bus", open("/dev/i2c-0", O_RDWR));
  show("write through dup", write(dup(bus), "\3", 1));
  show("write through another open", write(openat(open("/dev", O_RDONLY), "./i2c-1", O_RDWR), "\3", 1));
  show("write when read-only", write(open(BUS, O_RDONLY), "\3", 1));
  show("read when write-only", read(open(BUS, O_WRONLY), big, 1));

  FILE* stream = fopen(BUS, "r+");
  ioctl(fileno(stream), I2C_SLAVE, 0x30);
  fwrite("\3\x63", 1, 2, stream);
  show("fwrite", fclose(stream) ? -1 : register_at(3));

  if (!fork()) _exit(ioctl(bus, I2C_SLAVE, 0x31));
  wait(NULL);
  show("read after a child's I2C_SLAVE", register_at(3));
}

int main(void) {
  bus = open(BUS, O_RDWR);
  plain_calls();
  combined_calls();
  smbus_calls();
  files();
}
