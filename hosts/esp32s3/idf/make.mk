# mcconfig pastes this into an app's makefile in place of Moddable's rules, which it includes and then adjusts.
# ../manifest.json sets MAKE_FRAGMENT and the first two REDROOT_ variables. It must suit macOS's GNU make 3.81.

# GNU make takes the next lines for a comment. NMAKE, on Windows, does not, and gets Moddable's rules alone. \
!ifndef 0 # \
!include $(MODDABLE)\tools\mcconfig\nmake.esp32.mk # \
!else

# That is how mcconfig spells a variable that no earlier manifest has set.
ifeq ($(REDROOT_EARLIER_FRAGMENT),undefined)
include $(MODDABLE)/tools/mcconfig/make.esp32.mk
else
include $(REDROOT_EARLIER_FRAGMENT)
endif

# ---- Registry components

# Moddable adds them all at once, to one file, while CMake is reading it. Add them in turn, and first.
REDROOT_COMPONENTS := $(subst & ,; ,$(BUILD_DEPENDENCIES))
BUILD_DEPENDENCIES := set -e; $(REDROOT_COMPONENTS)
# A configuration that fails part of the way leaves an sdkconfig.h, which the next build would trust.
.DELETE_ON_ERROR:

# ---- sdkconfig

# mcconfig merges Moddable's settings with one folder's, the board's or the app's. These go on top.
REDROOT_SDKCONFIG = $(PROJ_DIR)/sdkconfig.redroot
REDROOT_VARIANTS = defaults $(if $(DEBUG),,defaults.release $(if $(INSTRUMENT),inst))
redroot_settings_in = $(wildcard $(addprefix $(1)/sdkconfig.,$(REDROOT_VARIANTS)))

ifeq ($(ESP32_SUBCLASS),esp32s3)
REDROOT_DEFAULTS = $(call redroot_settings_in,$(REDROOT_HOST)/idf)
# A copy, because CMake would remember this folder's path after the app had moved.
REDROOT_COMPONENT = $(PROJ_DIR)/components/redroot/CMakeLists.txt
$(REDROOT_COMPONENT): bootloaderCheck
	mkdir -p $(@D)
	cmp -s $(REDROOT_HOST)/idf/component.cmake $@ || cp $(REDROOT_HOST)/idf/component.cmake $@
endif
# An app's own folder has the last word on those defaults. A board's does not.
REDROOT_APP_SETTINGS = $(call redroot_settings_in,$(filter-out $(BUILD_DIR)/%,$(SDKCONFIGPATH)))
REDROOT_OVERRIDABLE = ^CONFIG_ESP_(IPC_TASK|SYSTEM_PANIC|INT_WDT)

IDF_BUILD_OPTIONS += -D SDKCONFIG_DEFAULTS=$(REDROOT_SDKCONFIG)
$(SDKCONFIG_H): $(REDROOT_SDKCONFIG) $(REDROOT_COMPONENT)
# The IDF leaves a header alone that has not changed, and make would then configure at every build.
IDF_RECONFIGURE_CMD += && touch $(SDKCONFIG_H)
# Moddable compiles only the engine again when the settings change.
HEADERS += $(SDKCONFIG_H)

# `dependencies` is never up to date, so this always runs, and touches the file only to change it. The list of
# components is in it so that a new one is fetched before any C is compiled.
$(REDROOT_SDKCONFIG): dependencies
	{ awk 1 $(SDKCONFIG_FILE) $(REDROOT_DEFAULTS) $(REDROOT_BLUETOOTH_SDKCONFIG); \
	  awk '/$(REDROOT_OVERRIDABLE)/' /dev/null $(REDROOT_APP_SETTINGS); \
	  sed 's/^/# /' $(TMP_DIR)/xs_idf_deps.txt; } > $@.new
	cmp -s $@.new $@ || cp $@.new $@

# ---- Crypto

# xsl links every native that a module names, called or not. Like its stripping of built-ins, this goes by
# whether the app's bytecode has the name.
REDROOT_APP_MODULES = $(filter-out $(MODULES_DIR)/redroot/%,$(MODULES))
$(TMP_DIR)/redroot_esp_crypto.c.o: $(MODULES)
$(TMP_DIR)/redroot_esp_crypto.c.o: C_DEFINES += \
	$$(LC_ALL=C grep -qs openCrypto /dev/null $(REDROOT_APP_MODULES) || echo -DREDROOT_CRYPTO_UNNAMED=1)

# The end of what NMAKE skips. \
!endif
