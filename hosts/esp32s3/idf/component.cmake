# make.mk copies this into the app's IDF project, as a component. The IDF has no hook for a panic, or for the
# restart that follows one, so it has ../native/redroot_esp_restart.c linked in front of both.
idf_component_register()

# The copy stays in the build folder if the app drops Redroot.
file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/../../../makefile" is_wanted REGEX "^REDROOT_COMPONENT =")
if(is_wanted)
  foreach(name esp_panic_handler esp_restart_noos)
    target_link_libraries(${COMPONENT_LIB} INTERFACE "-Wl,--wrap=${name}" "-u __wrap_${name}")
  endforeach()
endif()
